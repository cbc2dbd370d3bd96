"""Interprets the statements of a `.m` file to find what its tables hold in the end.

A statement that cannot be evaluated makes its target unknown. That is harmless for a list of names or a
scratch variable, and is refused with its line number once it reaches a table that is read.
"""

import re
from dataclasses import dataclass
from typing import Literal

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import DEEPEST_NESTING, LimitError
from gridgame_gui.formats.matpower.columns import INDEX_FUNCTIONS
from gridgame_gui.formats.matpower.matlab.arithmetic import (
    Matrix,
    NotEvaluated,
    Unknown,
    replace_cells,
    scalar,
)
from gridgame_gui.formats.matpower.matlab.expressions import Evaluator, UsesUnknown
from gridgame_gui.formats.matpower.matlab.lexer import (
    MatlabStatement,
    TokenStream,
    WorkCounter,
    split_block_heads,
    split_statements,
)

_OUTPUTS = re.compile(r"function\s*+(?:\[([\w\s,]*+)\]|(\w++))\s*+=")
_SEVERAL_TARGETS = re.compile(r"\[([\w\s,.~]*+)\]\s*+=(?!=)\s*+(.*)", re.DOTALL)
_CLEARS = re.compile(r"clear(?:vars)?+((?:\s++[A-Za-z]\w*+)*+)")
_EVAL_CALL = re.compile(r"\b(?:eval|evalc|evalin|feval|assignin|run)\s*+\(")
_ONLY_PRINTS = {"disp", "display", "fprintf", "printf", "warning", "clc", "close", "format", "tic", "toc"}
_OTHER_BLOCKS = {"for", "parfor", "while", "switch", "try"}
_BLOCK_ENDS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}


@dataclass
class _Block:
    place: str
    state: Literal["running", "waiting", "finished"] | Unknown
    """Whether an `if` is in the branch that runs, before it or after it; Unknown if that cannot be told."""


def read_fields(text: str, file: str) -> dict[str, Matrix | Unknown]:
    """The fields of the case that the file builds: a structure (version 2) or plain variables (version 1)."""
    work = WorkCounter()
    interpreter = _Interpreter(work)
    for statement in split_statements(text, file):
        if not all(map(interpreter.execute, split_block_heads(statement, work))):
            break
    else:
        interpreter.check_blocks_closed()
    return interpreter.fields()


class _Interpreter:
    def __init__(self, work: WorkCounter) -> None:
        self._variables: dict[str, Matrix | Unknown] = {}
        self._structures: dict[str, set[str]] = {}
        self._outputs: list[str] | None = None
        self._blocks: list[_Block] = []
        self._work = work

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

    def execute(self, statement: MatlabStatement) -> bool:
        """Executes one statement, and returns False once the case's function is over."""
        tokens = TokenStream(statement, self._work)
        word = tokens.take()
        if word == "function":
            return self._start_function(statement)
        if word in _BLOCK_ENDS:
            del self._blocks[-1:]  # with none open, it ends the function
            return True
        if word in ("if", "elseif", "else", *_OTHER_BLOCKS):
            self._enter_block(word, tokens)
            return True
        if any(block.state in ("waiting", "finished") for block in self._blocks):
            return True
        undecided = next((block.state for block in self._blocks if isinstance(block.state, Unknown)), None)
        if word == "return" and undecided is None:
            return False
        if word not in _ONLY_PRINTS and not (undecided and word in ("case", "otherwise", "catch", "break")):
            self._execute_simple(statement, undecided)
        return True

    def _start_function(self, statement: MatlabStatement) -> bool:
        if self._outputs is not None or self._variables:
            return False
        outputs = _OUTPUTS.match(statement.text)
        self._outputs = re.findall(r"\w+", outputs[1] or outputs[2] or "") if outputs else []
        return True

    def _enter_block(self, word: str, tokens: TokenStream) -> None:
        place = tokens.statement.place()
        if word in _OTHER_BLOCKS:
            self._blocks.append(_Block(place, Unknown(place, f"'{word}' blocks are not supported")))
            if word.endswith("for"):
                tokens.accept("(")
                self._set(tokens.text, Unknown(place, f"'{word}' blocks are not supported"))
        elif word == "if":
            self._blocks.append(_Block(place, self._branch_state(tokens)))
        elif not self._blocks:
            raise InputError(f"{place}: this {word} has no if.")
        elif self._blocks[-1].state == "running":
            self._blocks[-1].state = "finished"
        elif self._blocks[-1].state == "waiting":
            self._blocks[-1].state = "running" if word == "else" else self._branch_state(tokens)
        if len(self._blocks) > DEEPEST_NESTING:
            raise LimitError(place, f"blocks are nested more than {DEEPEST_NESTING} deep")
        if word in ("else", "try") and tokens.text:
            raise _unsupported(tokens.statement)

    def _branch_state(self, tokens: TokenStream) -> Literal["running", "waiting"] | Unknown:
        value = self._evaluate(tokens)
        if isinstance(value, Unknown):
            return value
        return "running" if value.size and value.all() else "waiting"

    def _evaluate(self, tokens: TokenStream) -> Matrix | Unknown:
        try:
            value = Evaluator(tokens, self._variables).expression()
            tokens.expect("")
        except NotEvaluated as fault:
            return _unknown(fault, tokens)
        return value

    def _execute_simple(self, statement: MatlabStatement, undecided: Unknown | None) -> None:
        if statement.text == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self._variables.update({name: scalar(number) for name, number in constants.items()})
        elif (clearing := _CLEARS.fullmatch(statement.text)) and not undecided:
            names = clearing[1].split()
            for name in list(self._variables) if names in ([], ["all"], ["variables"]) else names:
                self._forget(name)
        elif _EVAL_CALL.search(statement.text):
            raise _unsupported(statement)
        elif several := _SEVERAL_TARGETS.fullmatch(statement.text):
            numbers = iter(INDEX_FUNCTIONS.get(several[2].removesuffix("()"), {}).values())
            unknown = Unknown(
                statement.place(), "several results are supported only from idx_bus and its like"
            )
            for name in re.findall(r"[\w.~]+", several[1]):
                number = next(numbers, None)
                self._set(name, undecided or (unknown if number is None else scalar(number)))
        else:
            self._assign(TokenStream(statement, self._work), undecided)

    def _assign(self, tokens: TokenStream, undecided: Unknown | None) -> None:
        is_named = tokens.kind == "name"
        name = tokens.take()
        if is_named and tokens.accept("="):
            if tokens.statement.text[tokens.start :] in ("struct", "struct()") and not undecided:
                self._forget(name)
            else:
                self._set(name, undecided or self._evaluate(tokens))
        elif is_named and tokens.text in "({.+-*/" and "=" in tokens.statement.text:
            self._set(name, undecided or self._with_cells_replaced(name, tokens))
        elif tokens.text or name not in self._variables:  # a variable on its own is only printed
            raise _unsupported(tokens.statement)

    def _with_cells_replaced(self, name: str, tokens: TokenStream) -> Matrix | Unknown:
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


def _unknown(fault: NotEvaluated, tokens: TokenStream) -> Unknown:
    return fault.cause if isinstance(fault, UsesUnknown) else Unknown(tokens.place(), str(fault))


def _unsupported(statement: MatlabStatement) -> InputError:
    start = " ".join(statement.text[:60].split())
    return InputError(
        f"{statement.place()}: '{start}' is not a supported statement, and may change the case."
    )
