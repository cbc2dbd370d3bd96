"""Follows the statements of a `.m` file to find what its tables hold in the end.

A statement that cannot be evaluated makes its target unknown. That is harmless for a list of names or a
scratch variable, and is refused with its line number once it reaches a table that is read.
"""

import re
from dataclasses import dataclass
from typing import Literal

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import DEEPEST_NESTING, LimitError
from gridgame_gui.formats.matpower.arithmetic import Matrix, NotEvaluated, replace_cells, scalar
from gridgame_gui.formats.matpower.block_heads import apart_from_heads
from gridgame_gui.formats.matpower.columns import INDEX_FUNCTIONS
from gridgame_gui.formats.matpower.expressions import Evaluator, Unknown, UsesUnknown
from gridgame_gui.formats.matpower.statements import Statement, split_statements
from gridgame_gui.formats.matpower.tokens import Effort, Tokens

_OUTPUTS = re.compile(r"function\s*+(?:\[([\w\s,]*+)\]|(\w++))\s*+=")
_SEVERAL_TARGETS = re.compile(r"\[([\w\s,.~]*+)\]\s*+=(?!=)\s*+(.*)", re.DOTALL)
_CLEARS = re.compile(r"clear(?:vars)?+((?:\s++[A-Za-z]\w*+)*+)")
_RUNS_TEXT = re.compile(r"\b(?:eval|evalc|evalin|feval|assignin|run)\s*+\(")
_ONLY_PRINTS = {"disp", "display", "fprintf", "printf", "warning", "clc", "close", "format", "tic", "toc"}
_OTHER_BLOCKS = {"for", "parfor", "while", "switch", "try"}
_BLOCK_ENDS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}


@dataclass
class _Block:
    place: str
    state: Literal["running", "waiting", "finished"] | Unknown
    """Of an `if`: in the branch that runs, before it or after it. Unknown if that cannot be told."""


def read_fields(text: str, file: str) -> dict[str, Matrix | Unknown]:
    """The fields of the case that the file builds: a structure (version 2) or plain variables (version 1)."""
    effort = Effort()
    script = _Script(effort)
    for statement in split_statements(text, file):
        if not all(map(script.follow, apart_from_heads(statement, effort))):
            break
    else:
        script.check_blocks_closed()
    return script.fields()


class _Script:
    def __init__(self, effort: Effort) -> None:
        self._variables: dict[str, Matrix | Unknown] = {}
        self._structures: dict[str, set[str]] = {}
        self._outputs: list[str] | None = None
        self._blocks: list[_Block] = []
        self._effort = effort

    def fields(self) -> dict[str, Matrix | Unknown]:
        outputs = self._outputs or []
        if len(outputs) >= 4:  # version 1 returns the tables by position
            last = ("gencost",) if outputs[4:] == ["gencost"] else ("areas", "gencost")
            named = zip(("baseMVA", "bus", "gen", "branch", *last), outputs, strict=False)
            return {field: self._variables[name] for field, name in named if name in self._variables}
        case = outputs[0] if outputs else "mpc"
        fields = {
            name.removeprefix(f"{case}."): value
            for name, value in self._variables.items()
            if name.startswith(f"{case}.")
        }
        whole = self._variables.get(case)
        if isinstance(whole, Unknown) and case != "chgtab":  # set by another file, which may hold anything
            return dict.fromkeys(("baseMVA", "bus", "gen", "branch", "gencost"), whole) | fields
        return fields or self._variables

    def check_blocks_closed(self) -> None:
        if self._blocks:
            raise InputError(f"{self._blocks[-1].place}: the block that starts here has no end.")

    def follow(self, statement: Statement) -> bool:
        """False once the case's function is over."""
        tokens = Tokens(statement, self._effort)
        word = tokens.take()
        if word == "function":
            return self._start_function(statement)
        if word in _BLOCK_ENDS:
            del self._blocks[-1:]  # with none open, it ends the function
            return True
        if word in ("if", "elseif", "else", *_OTHER_BLOCKS):
            self._enter(word, tokens)
            return True
        if any(block.state in ("waiting", "finished") for block in self._blocks):
            return True
        doubt = next((block.state for block in self._blocks if isinstance(block.state, Unknown)), None)
        if word == "return" and doubt is None:
            return False
        if word not in _ONLY_PRINTS and not (doubt and word in ("case", "otherwise", "catch", "break")):
            self._carry_out(statement, doubt)
        return True

    def _start_function(self, statement: Statement) -> bool:
        if self._outputs is not None or self._variables:
            return False
        outputs = _OUTPUTS.match(statement.text)
        self._outputs = re.findall(r"\w+", outputs[1] or outputs[2] or "") if outputs else []
        return True

    def _enter(self, word: str, tokens: Tokens) -> None:
        place = tokens.statement.place()
        if word in _OTHER_BLOCKS:
            self._blocks.append(_Block(place, Unknown(place, f"'{word}' blocks are not supported")))
            if word.endswith("for"):
                tokens.accept("(")
                self._set(tokens.text, Unknown(place, f"'{word}' blocks are not supported"))
        elif word == "if":
            self._blocks.append(_Block(place, self._test(tokens)))
        elif not self._blocks:
            raise InputError(f"{place}: this {word} has no if.")
        elif self._blocks[-1].state == "running":
            self._blocks[-1].state = "finished"
        elif self._blocks[-1].state == "waiting":
            self._blocks[-1].state = "running" if word == "else" else self._test(tokens)
        if len(self._blocks) > DEEPEST_NESTING:
            raise LimitError(place, f"blocks are nested more than {DEEPEST_NESTING} deep")
        if word in ("else", "try") and tokens.text:
            raise _unsupported(tokens.statement)

    def _test(self, tokens: Tokens) -> Literal["running", "waiting"] | Unknown:
        value = self._evaluate(tokens)
        if isinstance(value, Unknown):
            return value
        return "running" if value.size and value.all() else "waiting"

    def _evaluate(self, tokens: Tokens) -> Matrix | Unknown:
        try:
            value = Evaluator(tokens, self._variables).expression()
            tokens.expect("")
        except NotEvaluated as fault:
            return _unknown(fault, tokens)
        return value

    def _carry_out(self, statement: Statement, doubt: Unknown | None) -> None:
        if statement.text == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self._variables.update({name: scalar(number) for name, number in constants.items()})
        elif (clearing := _CLEARS.fullmatch(statement.text)) and not doubt:
            names = clearing[1].split()
            for name in list(self._variables) if names in ([], ["all"], ["variables"]) else names:
                self._forget(name)
        elif _RUNS_TEXT.search(statement.text):
            raise _unsupported(statement)
        elif several := _SEVERAL_TARGETS.fullmatch(statement.text):
            numbers = iter(INDEX_FUNCTIONS.get(several[2].removesuffix("()"), {}).values())
            unknown = Unknown(
                statement.place(), "several results are supported only from idx_bus and its like"
            )
            for name in re.findall(r"[\w.~]+", several[1]):
                number = next(numbers, None)
                self._set(name, doubt or (unknown if number is None else scalar(number)))
        else:
            self._assign(Tokens(statement, self._effort), doubt)

    def _assign(self, tokens: Tokens, doubt: Unknown | None) -> None:
        is_named = tokens.kind == "name"
        name = tokens.take()
        if is_named and tokens.accept("="):
            if tokens.statement.text[tokens.start :] in ("struct", "struct()") and not doubt:
                self._forget(name)
            else:
                self._set(name, doubt or self._evaluate(tokens))
        elif is_named and tokens.text in "({.+-*/" and "=" in tokens.statement.text:
            self._set(name, doubt or self._with_cells_replaced(name, tokens))
        elif tokens.text or name not in self._variables:  # a variable on its own is only printed
            raise _unsupported(tokens.statement)

    def _with_cells_replaced(self, name: str, tokens: Tokens) -> Matrix | Unknown:
        evaluator = Evaluator(tokens, self._variables)
        try:
            matrix = evaluator.variable(name)
            subscripts = evaluator.subscripts(matrix.shape)
            tokens.expect("=")
            value = evaluator.expression()
            tokens.expect("")
            tokens.count_cells(matrix.size)
            return replace_cells(matrix, subscripts, value)
        except NotEvaluated as fault:
            return _unknown(fault, tokens)

    def _set(self, name: str, value: Matrix | Unknown) -> None:
        self._forget(name)
        self._variables[name] = value
        if "." in name:
            self._structures.setdefault(name.partition(".")[0], set()).add(name)

    def _forget(self, name: str) -> None:
        for known in (name, *self._structures.pop(name, ())):
            self._variables.pop(known, None)


def _unknown(fault: NotEvaluated, tokens: Tokens) -> Unknown:
    return fault.cause if isinstance(fault, UsesUnknown) else Unknown(tokens.place(), str(fault))


def _unsupported(statement: Statement) -> InputError:
    start = " ".join(statement.text[:60].split())
    return InputError(
        f"{statement.place()}: '{start}' is not a supported statement, and may change the case."
    )
