#!/bin/sh
# Usage: check-install.sh PYTHON
# Installs slipcheck as a user would, in a new environment outside the checkout, and runs it there.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
place=$(mktemp -d)
trap 'chmod -R u+w "$place"; rm -rf "$place"' EXIT
unset PYTHONPATH NUMBA_CACHE_DIR
export PIP_DISABLE_PIP_VERSION_CHECK=1

# A repository of the files as they are now, so that no stale build folder gets into the wheel.
mkdir "$place/source" "$place/my work"
git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null --ignore-failed-read -cf - -T - | tar -C "$place/source" -xf -
git -C "$place/source" init --quiet
git -C "$place/source" add --all
git -C "$place/source" -c user.name=check -c user.email=check@localhost -c commit.gpgsign=false commit --quiet -m check

"$1" -m venv "$place/env"
bin="$place/env/bin"
cd "$place/my work"
installed_files() { "$bin/pip" show --files slipcheck | grep '^ *slipcheck/' | sort; }

echo "== From a git URL"
"$bin/pip" install --quiet "git+file://$place/source"
"$bin/slipcheck" examples
"$bin/slipcheck" check examples/surveyed_slope.toml
installed_files >"$place/from-git"

echo "== From a wheel, which holds the same files"
"$bin/pip" wheel --quiet --no-deps --wheel-dir "$place/dist" "$place/source"
"$bin/pip" install --quiet --no-deps --force-reinstall "$place"/dist/slipcheck-*.whl
installed_files | cmp - "$place/from-git"
cp "$place/source/scripts/installed_checks.py" .
rm -rf "$place/source"

# From here on the install is read-only. Root gives up its right to write there all the same.
export XDG_CACHE_HOME="$place/cache"
chmod -R a-w "$place/env"
if [ "$(id -u)" = 0 ]; then
    setpriv --bounding-set=-dac_override --inh-caps=-dac_override "$bin/python" installed_checks.py
else
    "$bin/python" installed_checks.py
fi
