"""names.json: the nights that an output folder knows, by the names that it has given them."""

import json

from ultradian.errors import UltradianError, about
from ultradian.study import migration
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import Identity

FORMAT_VERSION = 2
Register = dict[str, Identity]


def load_register(folder: OutputFolder) -> Register:
    with about(path := folder.state / "names.json"):
        try:
            document = json.loads(path.read_bytes())
            if document["format_version"] == 1:
                return migration.identities(folder, document["nights"])
            if document["format_version"] != FORMAT_VERSION:
                raise UltradianError("it is from a newer ultradian. Upgrade to use this folder.")
            return {name: Identity.from_json(night) for name, night in document["nights"].items()}
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise UltradianError(
                "this list of night names is damaged. Remove it, and run all inputs together again."
            ) from None


def save_register(folder: OutputFolder, register: Register) -> None:
    nights = {name: identity.as_json() for name, identity in register.items()}
    text = json.dumps({"format_version": FORMAT_VERSION, "nights": nights})
    path = folder.state / "names.json"
    if not path.is_file() or path.read_text() != text:
        folder.write({path: text}, durable=True)
