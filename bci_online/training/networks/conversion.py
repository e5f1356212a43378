"""Writes trained layers into an ONNX graph.

torch's own exporter would need a further package, and longer than most of these take to train.
"""

from typing import Any

import numpy as np
import torch
from torch import nn

from bci_online.training.export import Symbol
from bci_online.training.networks.layers import FractionalMaxPool, LastState, MeanOverTime, Reshape


def convert(network: nn.Sequential, inputs: Symbol) -> Any:
    """The network's output, for a network in evaluation mode."""
    for layer in network:
        with torch.no_grad():
            shape = tuple(layer(torch.zeros(inputs.shape)).shape)
        inputs = _convert_layer(layer, inputs, shape)
    return inputs


def _convert_layer(layer: Any, inputs: Any, shape: tuple[int, ...]) -> Any:
    def add(operator: str, *tensors: torch.Tensor | None, **fields: Any) -> Any:
        constants = [_array(tensor) for tensor in tensors if tensor is not None]
        return inputs.graph.add(operator, [inputs, *constants], shape, **fields)

    match layer:
        case nn.Conv2d(weight=weight, bias=bias, stride=stride, padding=padding, groups=groups):
            return add("Conv", weight, bias, strides=stride, pads=padding * 2, group=groups)
        case nn.BatchNorm1d() | nn.BatchNorm2d():
            statistics = layer.weight, layer.bias, layer.running_mean, layer.running_var
            return add("BatchNormalization", *statistics, epsilon=layer.eps)
        case nn.Linear():
            return add("Gemm", layer.weight, layer.bias, transB=1)
        case nn.AvgPool2d():
            return add("AveragePool", kernel_shape=layer.kernel_size, strides=layer.stride)
        case nn.MaxPool2d():
            return add("MaxPool", kernel_shape=layer.kernel_size, strides=layer.stride)
        case nn.ReLU() | nn.ELU() | nn.Softplus():
            return add(type(layer).__name__.capitalize())
        case nn.Dropout():
            return inputs
        case nn.Flatten() | Reshape():
            return inputs.reshape(-1, *shape[1:])
        case MeanOverTime():
            return inputs.mean(-1)
        case FractionalMaxPool():
            starts = layer.starts(inputs.shape[-1])
            return np.maximum(inputs.take(starts, axis=-1), inputs.take(starts + 1, axis=-1))
        case LastState():
            return _last_state(layer.lstm, inputs)
    raise TypeError(f"{type(layer).__name__} cannot be exported")


def _last_state(lstm: Any, inputs: Any) -> Any:
    def gates(tensor: torch.Tensor) -> Any:
        # torch stacks input, forget, cell, output; ONNX stacks input, output, forget, cell.
        stacked = np.split(_array(tensor), 4)
        return np.concatenate([stacked[i] for i in (0, 3, 1, 2)])[None]

    bias = np.concatenate([gates(lstm.bias_ih_l0), gates(lstm.bias_hh_l0)], axis=1)
    n_steps, n_hidden = inputs.shape[1], lstm.hidden_size
    states = inputs.graph.add(
        "LSTM",
        [inputs.swapaxes(0, 1), gates(lstm.weight_ih_l0), gates(lstm.weight_hh_l0), bias],
        (n_steps, 1, 1, n_hidden),
        hidden_size=n_hidden,
    )
    return states.take(n_steps - 1, axis=0).reshape(-1, n_hidden)


def _array(tensor: torch.Tensor) -> Any:
    return tensor.detach().numpy()
