import pydantic
import pytest

from wattshed.exits import explaining


def test_ctrl_c_inside_a_compiled_library_is_still_ctrl_c():
    class Interrupted(pydantic.BaseModel):
        @pydantic.model_serializer
        def interrupt(self):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), explaining():
        Interrupted().model_dump()
