"""Parts a block's head from a statement that follows it with no comma, as in `if (a) b = 1`."""

from collections.abc import Iterator

from gridgame_gui.formats.matpower.statements import QUOTED, Statement
from gridgame_gui.formats.matpower.tokens import Effort, Tokens

_WITH_EXPRESSION = {"if", "elseif", "for", "parfor", "while", "switch", "case"}
_ON_THEIR_OWN = {"else", "try", "otherwise"}


def apart_from_heads(statement: Statement, effort: Effort) -> Iterator[Statement]:
    while (end := _end_of_head(Tokens(statement, effort))) is not None:
        yield Statement(statement.file, statement.line, statement.text[:end].rstrip())
        statement = Statement(statement.file, statement.line_at(end), statement.text[end:])
    yield statement


def _end_of_head(tokens: Tokens) -> int | None:
    """Outside brackets, nothing but a new statement can start right after a value."""
    if tokens.text not in _WITH_EXPRESSION | _ON_THEIR_OWN:
        return None
    follows_value, depth = tokens.take() in _ON_THEIR_OWN, 0
    while tokens.text:
        if follows_value and not depth and (tokens.kind == "name" or tokens.text == "["):
            return tokens.start
        is_transpose = follows_value and not tokens.follows_space
        quoted = None if is_transpose else QUOTED.match(tokens.statement.text, tokens.start)
        depth += (tokens.text in "([{") - (tokens.text in ")]}")
        follows_value = tokens.kind != "sign" or tokens.text in (")", "]", "}", "'", ".'", '"')
        tokens.take()
        if quoted:
            tokens.move_to(quoted.end())
    return None
