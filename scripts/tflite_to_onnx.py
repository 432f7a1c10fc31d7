"""Converts the few TFLite operators that the face networks use to ONNX, with channels first."""

from typing import Any

import numpy as np
import onnx
import tflite
from numpy.typing import NDArray
from onnx import helper, numpy_helper

TYPES = {
    tflite.TensorType.FLOAT32: "<f4",
    tflite.TensorType.FLOAT16: "<f2",
    tflite.TensorType.INT32: "<i4",
}
CHANNELS_FIRST = (0, 3, 1, 2)


class Converter:
    def __init__(self, data: bytes) -> None:
        self.model = tflite.Model.GetRootAsModel(data, 0)
        self.graph = self.model.Subgraphs(0)
        self.nodes: list[onnx.NodeProto] = []
        self.weights: list[onnx.TensorProto] = []
        self.dequantized: dict[int, int] = {}

    def shape(self, tensor: int) -> list[int]:
        return [int(size) for size in self.graph.Tensors(tensor).ShapeAsNumpy()]

    def constant(self, tensor: int) -> NDArray[Any]:
        stored = self.graph.Tensors(self.dequantized.get(tensor, tensor))
        data = self.model.Buffers(stored.Buffer()).DataAsNumpy().tobytes()
        return np.frombuffer(data, TYPES[stored.Type()]).reshape(self.shape(tensor))

    def weight(self, values: NDArray[Any]) -> str:
        name = f"w{len(self.weights)}"
        kind = np.float32 if values.dtype.kind == "f" else np.int64
        self.weights.append(numpy_helper.from_array(values.astype(kind), name))
        return name

    def window(
        self, options: Any, source: int, target: int, kernel: list[int]
    ) -> dict[str, list[int]]:
        """Where padding is uneven, TFLite puts the larger half last."""
        strides = [options.StrideH(), options.StrideW()]
        sizes = zip(self.shape(source)[1:3], self.shape(target)[1:3], strides, kernel)
        total = [max(0, (out - 1) * step + k - size) for size, out, step, k in sizes]
        pads = [n // 2 for n in total] + [n - n // 2 for n in total]
        return {"kernel_shape": kernel, "strides": strides, "pads": pads}

    def add(self, operator: Any) -> None:
        code = self.model.OperatorCodes(operator.OpcodeIndex()).BuiltinCode()
        name = tflite.opcode2name(code)
        inputs, output = list(operator.InputsAsNumpy()), operator.Outputs(0)
        source = f"t{inputs[0]}"

        def emit(kind: str, *names: str, **attributes: Any) -> None:
            node = helper.make_node(kind, names, [f"t{output}"], **attributes)
            self.nodes.append(node)

        def read(options: Any) -> Any:
            table = operator.BuiltinOptions()
            options.Init(table.Bytes, table.Pos)
            if options.FusedActivationFunction():
                raise ValueError(f"{name} has a fused activation")
            return options

        if name == "DEQUANTIZE":
            self.dequantized[output] = inputs[0]
        elif name in ("CONV_2D", "DEPTHWISE_CONV_2D"):
            full = name == "CONV_2D"
            kind = tflite.Conv2DOptions if full else tflite.DepthwiseConv2DOptions
            order = CHANNELS_FIRST if full else (3, 0, 1, 2)
            kernel = self.constant(inputs[1]).transpose(order)
            window = self.window(
                read(kind()), inputs[0], output, list(kernel.shape[2:])
            )
            weights = self.weight(kernel), self.weight(self.constant(inputs[2]))
            emit("Conv", source, *weights, group=1 if full else len(kernel), **window)
        elif name == "MAX_POOL_2D":
            options = read(tflite.Pool2DOptions())
            size = [options.FilterHeight(), options.FilterWidth()]
            emit("MaxPool", source, **self.window(options, inputs[0], output, size))
        elif name == "RELU":
            emit("Relu", source)
        elif name == "PRELU":
            slopes = self.constant(inputs[1]).reshape(-1, 1, 1)
            emit("PRelu", source, self.weight(slopes))
        elif name == "ADD":
            read(tflite.AddOptions())
            emit("Add", source, f"t{inputs[1]}")
        elif name == "PAD":
            pads = self.constant(inputs[1])[list(CHANNELS_FIRST)].T.flatten()
            emit("Pad", source, self.weight(pads))
        elif name == "RESHAPE":
            last = f"{source}_channels_last"
            turn = helper.make_node("Transpose", [source], [last], perm=[0, 2, 3, 1])
            self.nodes.append(turn)
            emit("Reshape", last, self.weight(np.array(self.shape(output))))
        elif name == "CONCATENATION":
            axis = read(tflite.ConcatenationOptions()).Axis()
            emit("Concat", *(f"t{tensor}" for tensor in inputs), axis=axis)
        else:
            raise ValueError(f"the operator {name} is not handled")

    def port(self, tensor: int) -> onnx.ValueInfoProto:
        shape = self.shape(tensor)
        if len(shape) == 4:
            shape = [shape[axis] for axis in CHANNELS_FIRST]
        return helper.make_tensor_value_info(
            f"t{tensor}", onnx.TensorProto.FLOAT, shape
        )


def convert(data: bytes) -> bytes:
    converter = Converter(data)
    source = converter.graph
    for index in range(source.OperatorsLength()):
        converter.add(source.Operators(index))
    inputs = [converter.port(tensor) for tensor in source.InputsAsNumpy()]
    outputs = [converter.port(tensor) for tensor in source.OutputsAsNumpy()]
    graph = helper.make_graph(
        converter.nodes, "face", inputs, outputs, converter.weights
    )
    opsets = [helper.make_opsetid("", 13)]
    model = helper.make_model(graph, opset_imports=opsets, ir_version=8)
    onnx.checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString())
