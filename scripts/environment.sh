# Sourced by the other scripts: `prepare PACKAGE...` sets up .venv and puts it on the PATH.
cd "$(dirname "$0")/.."

prepare() {
    [ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
    PATH="$PWD/.venv/bin:$PATH"
    # Dependency groups need pip 25.1.
    python -m pip install --quiet "pip>=25.1"
    python -m pip install --quiet "$@"
}
