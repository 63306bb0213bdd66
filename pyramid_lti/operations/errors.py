class OperatorError(Exception):
    """Its text is all that the operator needs."""


class NotFound(OperatorError):
    pass


class Invalid(OperatorError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
