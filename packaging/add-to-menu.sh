#!/bin/sh
# Adds the standalone application in this folder to your desktop's menu. Run it again if the folder moves.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
if [ ! -x "$here/gridgame-window" ]; then
    echo "Error: There is no gridgame-window in $here. Run the copy in the application's folder." >&2
    exit 1
fi

# A desktop entry escapes twice: once inside the quotes of Exec, and once as any other value.
program=$(printf '%s\n' "$here/gridgame-window" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps"
cp "$here/gridgame.svg" "$data/icons/hicolor/scalable/apps/"
{
    grep -v '^Exec=' "$here/gridgame.desktop"
    printf 'Exec="%s" %%f\n' "$program"
} >"$data/applications/gridgame.desktop"
echo "Wrote $data/applications/gridgame.desktop"
