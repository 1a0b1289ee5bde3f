# `make install`, `make uninstall`, `make dist` and `make deb`. See docs/install.md.
PREFIX ?= /usr/local
DESTDIR ?=
VERSION := $(shell sed -n 's/.*define INICHECK_VERSION "\(.*\)"/\1/p' report/report.h)

INSTALL_ROOT = $(DESTDIR)$(PREFIX)
MANUAL_PAGE := share/man/man1/inicheck.1
OWN_FILES := $(wildcard README.md docs/*.md docs/*/*.* parser/library/*.ini models/*.*)
VIM_FILES := $(wildcard editor/vim/*/*.*)

# Each is SOURCE:PLACE. inicheck's own folder keeps the layout of the tree, so that links work.
COPIED_FILES := packaging/inicheck.bash:share/bash-completion/completions/inicheck \
    $(foreach file,$(OWN_FILES),$(file):share/inicheck/$(file)) \
    $(foreach file,$(VIM_FILES),$(file):$(file:editor/vim/%=share/vim/vimfiles/%))

.PHONY: install uninstall dist deb
install: $(BUILD)/inicheck
	install -D -m 755 $< "$(INSTALL_ROOT)/bin/inicheck"
	sed -e 's|@VERSION@|$(VERSION)|' -e 's|@PREFIX@|$(subst &,\&,$(PREFIX))|' packaging/inicheck.1 \
	    | install -D -m 644 /dev/stdin "$(INSTALL_ROOT)/$(MANUAL_PAGE)"
	@for pair in $(COPIED_FILES); do \
	    install -D -m 644 "$${pair%:*}" "$(INSTALL_ROOT)/$${pair#*:}" || exit; \
	done

# Only what was installed: a model that somebody has added to the examples stays.
uninstall:
	rm -f "$(INSTALL_ROOT)/bin/inicheck" "$(INSTALL_ROOT)/$(MANUAL_PAGE)"
	@for pair in $(COPIED_FILES); do rm -f "$(INSTALL_ROOT)/$${pair#*:}" || exit; done
	[ ! -d "$(INSTALL_ROOT)/share/inicheck" ] || \
	    find "$(INSTALL_ROOT)/share/inicheck" -type d -empty -delete

# Named, not asked of git, so that an unpacked archive can make the same archive.
DIST_FILES := $(wildcard Makefile *.mk *.md bootstrap .ci .clang-format .clang-tidy .gitignore .luacheckrc \
    $(FOLDERS) bench docs models packaging tests)

dist:
	@mkdir -p $(BUILD)
	tar --create --gzip --file $(BUILD)/inicheck-$(VERSION).tar.gz --sort=name \
	    --owner=0 --group=0 --numeric-owner --exclude=__pycache__ --exclude=.mypy_cache \
	    --transform 's,^,inicheck-$(VERSION)/,S' $(DIST_FILES)

DEB_ROOT := $(BUILD)/deb/debian/inicheck

deb: $(BUILD)/inicheck
	rm -rf $(BUILD)/deb
	@$(MAKE) -s -o $< install DESTDIR=$(abspath $(DEB_ROOT)) PREFIX=/usr
	packaging/make-deb $(BUILD)/deb $(VERSION) $(BUILD)
