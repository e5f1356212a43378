"""The default decoder's graph: two linear scores of a window's tangent features."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from bci_online.arrays import Floats
from bci_online.decoding.model import Model
from bci_online.errors import UserError

TASK, SIDE = 0, 1
"""The scores: imagery against rest, and left against right."""


def make_graph(weights: Floats) -> onnx.ModelProto:
    """From weights (2, n_bands, n_channels, n_channels): `tangent` in, `scores` (batch, 2) out."""
    graph = helper.make_graph(
        [
            helper.make_node("Flatten", ["tangent"], ["features"]),
            helper.make_node("Gemm", ["features", "weights"], ["scores"], transB=1),
        ],
        "bci-online",
        [helper.make_tensor_value_info("tangent", TensorProto.FLOAT, ["n", *weights.shape[1:]])],
        [helper.make_tensor_value_info("scores", TensorProto.FLOAT, ["n", 2])],
        [numpy_helper.from_array(weights.reshape(2, -1).astype(np.float32), "weights")],
    )
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 18)], ir_version=9)


def read_weights(model: Model) -> Floats:
    """The weights that `make_graph` was given."""
    spec = model.info.signal
    shape = (2, len(spec.bands), len(spec.channels), len(spec.channels))
    for tensor in model.graph.graph.initializer:
        if tensor.name == "weights" and np.prod(tensor.dims) == np.prod(shape):
            return numpy_helper.to_array(tensor).reshape(shape).astype(np.float64)
    raise UserError(f"The graph of {model.info.name} does not fit its channels. Train it again.")


def read_scores(model: Model, tangent: Floats) -> Floats:
    """(n, 2) from features (n, n_bands, n_channels, n_channels)."""
    return model.run({"tangent": tangent.astype(np.float32)}, "scores")
