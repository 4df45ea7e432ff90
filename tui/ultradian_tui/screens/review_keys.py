"""List the keys of the review screen. The help page is made from their descriptions."""

from textual.binding import Binding


def _pair(keys: tuple[str, str], action: str, description: str, shown: str) -> list[Binding]:
    """Bind one key for backwards and one for forwards, which share a line of help.

    The `{}` in `action` becomes -1 for the first key and 1 for the second.
    """
    backwards, forwards = keys
    return [
        Binding(backwards, action.format(-1), description, key_display=shown),
        Binding(forwards, action.format(1)),
    ]


KEYS = {
    "Deciding": [
        Binding("y", "accept(True)", "Split at ◇ or at the candidate under the cursor, accept"),
        *_pair(
            ("S", "s"),
            "move('split_on_offer', {})",
            "Go to the next, previous place to split",
            "s S",
        ),
        Binding("1", "move('candidate', 1)", "Go to a published candidate", key_display="1-9"),
        *(Binding(str(number), f"move('candidate', {number})") for number in range(2, 10)),
        Binding("space", "split", "Split at the cursor, or remove the split there"),
        Binding("a", "accept", "Accept as shown, write, go to the next night to review"),
        *_pair(
            ("left_parenthesis", "right_parenthesis"),
            "lights({})",
            "Lights off, lights on at the cursor, or take that back",
            "( )",
        ),
        Binding("M", "main_sleep", "Take only a long recording's main sleep, or all again"),
        Binding("R", "short_rem", "Make a short stretch of scored REM a REM period"),
        Binding("f", "flag", "Flag with a note, or remove the flag", key_display="f F"),
        Binding("F", "unflag"),
        Binding("D", "exclude", "Exclude the night from the study, or take it back"),
        Binding("Q", "question", "Answer the study's open questions"),
        Binding("u", "undo", "Undo, redo", key_display="u U"),
        Binding("U", "redo"),
    ],
    "Moving": [
        *_pair(("p", "n"), "night({})", "Next, previous night", "n p"),
        Binding("exclamation_mark", "look", "Next night that is worth a look", key_display="!"),
        *_pair(("left,h", "right,l"), "move('sideways', {})", "By a column or window", "← → h l"),
        *_pair(("H,shift+left", "L,shift+right"), "move('epoch', {})", "By one epoch", "H L"),
        *_pair(
            ("left_square_bracket", "right_square_bracket"),
            "move('period', {})",
            "By period",
            "[ ]",
        ),
        *_pair(
            ("less_than_sign", "greater_than_sign"),
            "move('artefact', {})",
            "From artefact to artefact",
            "< >",
        ),
        Binding("g", "go_to", "To an epoch or a time"),
        Binding("tab", "app.focus_next", "Choose the list that ↑ ↓ move in"),
        *_pair(
            ("minus", "plus,equals_sign"), "move('zoom', {})", "Zoom in, out, fully out", "+ - 0"
        ),
        Binding("0", "move('zoom_out_fully')"),
    ],
    "The signal": [
        Binding("enter,E", "signal", "Show or hide the EEG at the cursor", key_display="enter"),
        Binding("escape", "back"),
        *_pair(("down", "up"), "gain({})", "In the EEG, make the traces larger, smaller", "↑ ↓"),
        *_pair(
            ("k,pageup", "j,pagedown"),
            "scroll_channels({})",
            "In the EEG, scroll through the channels",
            "j k",
        ),
        Binding("e", "move('next_channel')", "Show one channel, then the next"),
        Binding(
            "x", "mark(True)", "Mark the channels shown as artefact, as sound", key_display="x X"
        ),
        Binding("X", "mark(False)"),
        Binding("b", "move('anchor')", "Begin a stretch to mark; it ends at the cursor"),
        Binding("C", "leave_out", "Leave a channel out for the night, or take it back"),
        Binding("K", "sound", "Say that a doubtful signal is sound, or take that back"),
        Binding("z", "relative", "Spectrogram relative to the night's sleep, or absolute"),
        Binding("v", "spectrum", "Show or hide the spectrum at the cursor"),
    ],
    "The study": [
        Binding("i", "details", "This night's warnings, assumptions, files and statistics"),
        Binding("m", "method", "Show another method, or make it the study's"),
        Binding("c", "compare", "Compare the methods' periods"),
        Binding("t", "cohort", "Table and charts of all nights"),
        Binding("comma", "settings(False)", "Settings for all nights", key_display=","),
        Binding("r", "settings(True)", "How this one night is read"),
        Binding("slash", "filter", "Filter by name, state, note or 'doubtful'", key_display="/"),
        Binding("d", "order", "Order the nights by doubt about the split, or by name"),
        Binding("o", "browse", "Open other files, or another study"),
        Binding("N", "table", "Choose a table of nights, with their groups or lights"),
        Binding("colon", "options", "Give an option that a message names", key_display=":"),
        Binding("w", "write", "Write this night's outputs"),
        Binding("W", "finish", "Finish: write all nights, and the study's tables"),
        Binding("question_mark", "help", "This help", key_display="?"),
        Binding("q", "app.quit", "Quit"),
    ],
}

# These keys act at once. Any other waits while a night is being found or loaded.
KEYS_WITHOUT_A_NIGHT = {*"npqQotmruUd", "colon", "slash", "comma", "question_mark", "tab"}

_TO_DECIDE = ("y take ◇", "s other", "space split", "a accept")
_WHEN_DONE = ("W finish", "! worth a look", "t cohort")
_OF_THE_EEG = ("enter EEG", "z relative", "e channel")
_OTHERS = (
    *("enter EEG", "u undo", "n/p night", "W finish", "+/- zoom", "z relative", "m method"),
    *("c compare", ", settings", "t cohort", "f flag", "/ filter", "e channel", "? help", "q quit"),
)


def hints(has_signal: bool, is_review_done: bool) -> list[str]:
    every = dict.fromkeys((*(_WHEN_DONE if is_review_done else _TO_DECIDE), *_OTHERS))
    return [hint for hint in every if has_signal or hint not in _OF_THE_EEG]


SIGNAL_HINTS = (
    *("←→ step", "<> artefact", "↑↓ gain", "+/- window", "x/X mark/clear", "b stretch"),
    *("e channel", "C leave out", "u undo", "? help", "esc back"),
)
