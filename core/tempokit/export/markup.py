"""What the DJ programs' XML collections share."""

from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape as escape_markup

from tempokit.escapes import escape
from tempokit.system import real_path

# The quote that ends a value, and the only printable characters that XML does not allow.
ENTITIES = {'"': "&quot;"} | {each: escape(each) for each in "\ufffe\uffff"}
# A reader would make a space of each.
ENTITIES |= {each: f"&#{ord(each)};" for each in "\t\n\r"}


def absolute(path: str) -> Path:
    whole = Path(path).absolute()
    # After a link, only the file system knows where ".." leads.
    return Path(real_path(whole.parent), whole.name) if ".." in whole.parts else whole


def attributes(**values: object) -> str:
    return " ".join(
        f'{name}="{escape_markup(str(value), ENTITIES)}"' for name, value in values.items()
    )


def put(file: IO[bytes], *lines: str) -> None:
    file.write("".join(f"{line}\n" for line in lines).encode())
