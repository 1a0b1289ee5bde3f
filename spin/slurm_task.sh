#!/bin/sh
# One task of inicheck's job array. It runs the pan in its folder, and leaves the output there.
#
# usage: slurm_task.sh WORKSPACE KILOBYTES NUMBER_OF_THE_ARRAYS_FIRST_TASK
number=$(($3 + SLURM_ARRAY_TASK_ID))
cd "$1/task-$number" || exit
exec >output 2>&1

# A limit that the cluster has set lower stays. pan writes a trail by recursion, so needs the stack.
# shellcheck disable=SC3045 # dash, bash and busybox all have these
{
    ulimit -c 0
    ulimit -s 1048576 || ulimit -s "$(ulimit -H -s)"
    ulimit -d "$2"
} 2>/dev/null

set --
while IFS= read -r argument; do
    set -- "$@" "$argument"
done <arguments

./pan "$@"

# Renamed, so that it is whole once it is seen.
echo "$?" >code && command -p mv code "../ended/$number"
