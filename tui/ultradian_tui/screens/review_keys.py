"""The keys of the review screen. The help page is made from their descriptions."""

from textual.binding import Binding

KEYS = [
    Binding("y", "accept(True)", "Take the proposed splits, accept, go to the next night"),
    Binding(
        "s",
        "move('split_on_offer', 1)",
        "Visit the splits on offer, likeliest first",
        key_display="s S",
    ),
    Binding("S", "move('split_on_offer', -1)"),
    Binding("1", "move('candidate', 1)", "Go to a published candidate", key_display="1-9"),
    *(Binding(str(number), f"move('candidate', {number})") for number in range(2, 10)),
    Binding("space", "split", "Split at the cursor, or remove the split there"),
    Binding("a", "accept", "Accept as shown, write, go to the next night to review"),
    Binding("f", "flag", "Flag with a note, or remove the flag", key_display="f F"),
    Binding("F", "unflag"),
    Binding("u", "undo", "Undo, redo", key_display="u U"),
    Binding("U", "redo"),
    Binding("n", "night(1)", "Next, previous night", key_display="n p"),
    Binding("p", "night(-1)"),
    Binding("left,h", "move('column', -1)", "Move the cursor by a column", key_display="← → h l"),
    Binding("right,l", "move('column', 1)"),
    Binding("H,shift+left", "move('epoch', -1)", "Move it by one epoch", key_display="H L"),
    Binding("L,shift+right", "move('epoch', 1)"),
    Binding("left_square_bracket", "move('period', -1)", "Move it by period", key_display="[ ]"),
    Binding("right_square_bracket", "move('period', 1)"),
    Binding("g", "go_to", "Go to an epoch or a time"),
    Binding("tab", "app.focus_next", "Choose the list that ↑ ↓ move in"),
    Binding(
        "plus,equals_sign", "move('zoom', 2)", "Zoom in, out; whole night", key_display="+ - 0"
    ),
    Binding("minus", "move('zoom', 0.5)"),
    Binding("0", "move('whole_night')"),
    Binding("e", "move('next_channel')", "Show the next channel"),
    Binding("v", "spectrum", "Show or hide the spectrum at the cursor"),
    Binding("i", "details", "Warnings, assumptions, files and statistics"),
    Binding("m", "method", "Choose the method"),
    Binding("c", "compare", "Stack all methods"),
    Binding("t", "cohort", "Table and charts of all nights"),
    Binding("comma", "settings(False)", "Settings for all nights", key_display=","),
    Binding("r", "settings(True)", "How this one night is read"),
    Binding("slash", "filter", "Filter the nights by name, state or note", key_display="/"),
    Binding("d", "order", "Order the nights by doubt about the split, or by name"),
    Binding("o", "browse", "Open other files"),
    Binding("w", "write", "Write this night's outputs"),
    Binding("question_mark", "help", "This help", key_display="?"),
    Binding("q", "app.quit", "Quit"),
]

KEYS_WITHOUT_A_NIGHT = {*"npqotmruUd", "slash", "comma", "question_mark", "tab"}

HINTS = (
    *("y take ◇", "s other", "space split", "a accept", "u undo", "n/p night", "+/- zoom"),
    *("m method", "c compare", ", settings", "t cohort", "f flag", "/ filter", "e channel"),
    *("? help", "q quit"),
)
