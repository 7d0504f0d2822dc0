"""The exceptions. Each has the API's code and message."""

import json


class Error(Exception):
    """`code` is stable, `detail` names the value and the mend, and `pointer` names the argument at fault."""

    def __init__(self, code: str, detail: str, pointer: str | None = None) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.pointer = pointer

    def __reduce__(self) -> tuple[type["Error"], tuple[str, str, str | None]]:
        return type(self), (self.code, self.detail, self.pointer)


class InvalidInput(Error, ValueError):
    """An S-box cannot be read, or an argument is wrong."""


class TimedOut(Error, TimeoutError):
    """The time ran out, so there is no verdict."""


def of_fault(text: str) -> Error:
    fault = json.loads(text)
    kind = {"timed_out": TimedOut, "internal": Error}.get(fault["code"], InvalidInput)
    return kind(**fault)
