"""Real Torch tensors: on the CPU, on a GPU if there is one, and posing as the emulator's."""

import re

import numpy as np
import pytest

import marinlinga_gpu as mg
from bench.graphs import small_line_graphs

from .. import judge
from ..cuda_emulator.device import CUDARuntimeError
from .test_matrices import DENSE

pytestmark = [pytest.mark.torch, pytest.mark.filterwarnings("ignore::UserWarning")]
EXPECTED = mg.invert(DENSE, "numpy").edges.tolist()


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


@pytest.fixture(params=["cpu", "emulated", pytest.param("gpu", marks=pytest.mark.gpu)])
def place(request, torch, monkeypatch):
    """The name of the device for tensors. Under the emulator, all of the CPU's claim a GPU."""
    if request.param == "gpu" and not torch.cuda.is_available():
        pytest.skip("needs an NVIDIA GPU")
    if request.param == "emulated":
        request.getfixturevalue("device")
        import cupy

        def from_dlpack(tensor):
            # Torch's own refusals apply, and NumPy knows the same dtypes as CuPy.
            return cupy.ndarray(np.from_dlpack(tensor), device_id=0)

        monkeypatch.setattr(torch.Tensor, "is_cuda", True, raising=False)
        monkeypatch.setattr(cupy, "from_dlpack", from_dlpack)
    return {"gpu": "cuda"}.get(request.param, "cpu"), "numba" if request.param == "cpu" else "cupy"


FORMS = {
    "plain": lambda t, torch: t,
    "needs gradients": lambda t, torch: t.requires_grad_() * 2,
    "bfloat16": lambda t, torch: (t * 1e-39).to(torch.bfloat16),
    "float8": lambda t, torch: t.to(torch.float8_e4m3fn),
    "conjugate": lambda t, torch: (t * 1j).conj(),
    "coo": lambda t, torch: t.to_sparse(),
    "coo with duplicates": lambda t, torch: t.to_sparse() + t.to_sparse(),
    "coo with gradients": lambda t, torch: t.to_sparse().requires_grad_(),
    "coo of integers": lambda t, torch: t.long().to_sparse(),
    "hybrid": lambda t, torch: t.to_sparse(1),
    "csr": lambda t, torch: t.to_sparse_csr(),
    "csr of bfloat16": lambda t, torch: t.to(torch.bfloat16).to_sparse_csr(),
    "csr of float16": lambda t, torch: t.half().to_sparse_csr(),
    "csc": lambda t, torch: t.bool().to_sparse_csc(),
    "bsr": lambda t, torch: t.to_sparse_bsr((2, 2)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_kind_of_tensor(form, place, torch):
    tensor = FORMS[form](torch.tensor(DENSE, dtype=torch.float32, device=place[0]), torch)
    root = mg.invert(tensor)
    assert (root.edges.tolist(), root.backend) == (EXPECTED, place[1])


def test_tensors_as_orders_and_edges(place, torch):
    order = torch.arange(len(DENSE), device=place[0]).flip(0)
    assert np.array_equal(mg.permute(DENSE, order), DENSE[::-1, ::-1])
    assert np.array_equal(mg.line_graph(torch.tensor(EXPECTED, device=place[0])).toarray(), DENSE)


def test_a_bad_tensor_ends_no_batch(place, torch):
    cube = torch.ones(2, 2, 2, device=place[0])
    inputs = [torch.empty(3, 3, device="meta"), cube, cube.to_sparse(), torch.tensor(DENSE)]
    *errors, root = mg.invert_many(inputs)
    assert [type(error) for error in errors] == [mg.InvalidGraphError] * 3
    assert root.edges.tolist() == EXPECTED


@pytest.mark.parametrize(
    ("failure", "error"),
    [
        (RuntimeError("CUDA error: an illegal memory access was encountered"), RuntimeError),
        (CUDARuntimeError(700), CUDARuntimeError),
        (RuntimeError("CUDA out of memory. Tried to allocate 2.00 GiB"), MemoryError),
    ],
)
def test_a_failing_gpu_is_no_fault_of_the_tensor(failure, error, torch, device, monkeypatch):
    def fail(tensor):
        raise failure

    monkeypatch.setattr(torch.Tensor, "is_cuda", True, raising=False)
    monkeypatch.setattr("cupy.from_dlpack", fail)
    with pytest.raises(error, match="backend='numba'" if error is MemoryError else "llegal"):
        mg.invert(torch.tensor(DENSE))


def test_a_stack_of_samples(place, torch):
    samples = torch.tensor(small_line_graphs(30, 0.5), device=place[0]).to(torch.bfloat16)
    verdicts = [mg.is_line_graph(sample) for sample in samples]
    assert mg.is_line_graph(samples.requires_grad_()).tolist() == verdicts
    assert [isinstance(outcome, mg.RootGraph) for outcome in mg.invert_many(samples)] == verdicts


def test_line_edge_index_against_pyg(torch):
    geometric = pytest.importorskip("torch_geometric")
    for seed in range(10):
        arcs = np.unique(np.random.default_rng(seed).integers(20, size=(90, 2)), axis=0)
        data = geometric.data.Data(edge_index=torch.tensor(arcs.T), num_nodes=20)
        ours = mg.line_edge_index(data.edge_index)
        theirs = geometric.transforms.LineGraph(force_directed=True)(data).edge_index
        assert (ours.dtype, ours.device, ours.tolist()) == (
            theirs.dtype,
            theirs.device,
            theirs.tolist(),
        )


def test_line_edge_index_stays_on_its_device(place, torch, monkeypatch):
    if place == ("cpu", "cupy"):
        monkeypatch.setattr(torch, "from_dlpack", lambda array: torch.from_numpy(array._cells))
    arcs = torch.tensor([[0, 1, 1], [1, 0, 2]], dtype=torch.int32, device=place[0])
    found = mg.line_edge_index(arcs, backtracking=False)
    assert (found.dtype, found.device, found.tolist()) == (torch.int64, arcs.device, [[0], [2]])


@pytest.mark.parametrize(
    ("cell", "cutoff", "triplets"),
    [
        ({"name": "Po", "crystalstructure": "sc", "a": 3}, 3.1, 30),
        ({"name": "CsCl", "crystalstructure": "cesiumchloride", "a": 4}, 3.6, 112),
        ({"name": "Cu", "cubic": True}, 2.7, 528),
        ({"name": "Si"}, 4.0, 480),
    ],
)
def test_the_triplets_of_ases_crystals(cell, cutoff, triplets, torch):
    from ase.build import bulk
    from ase.neighborlist import neighbor_list

    *arcs, shifts, steps = neighbor_list("ijSD", bulk(**cell), cutoff)
    index, cells = torch.tensor(np.array(arcs)), torch.tensor(shifts, dtype=torch.float32)
    # By geometry: an arc leads straight back if it ends in the very place where the first began.
    moves = np.linalg.norm(steps[:, None] + steps, axis=2) > 1e-9
    expected = np.argwhere((arcs[1][:, None] == arcs[0]) & moves).T
    found = mg.line_edge_index(index, backtracking=False, shifts=cells)
    assert (found.tolist(), found.shape[1]) == (expected.tolist(), triplets)
    assert mg.line_edge_index(index, shared="target").shape[1] == triplets


def test_graphs_and_batches_of_pyg(torch):
    from torch_geometric import EdgeIndex
    from torch_geometric.data import Batch, Data, HeteroData

    data = Data(edge_index=torch.tensor([[0, 1, 1, 2], [1, 0, 2, 1]]), num_nodes=3)
    one = mg.line_edge_index(data.edge_index)
    assert torch.equal(mg.line_edge_index(data), one)
    assert torch.equal(mg.line_edge_index(EdgeIndex(data.edge_index)), one)
    assert torch.equal(
        mg.line_edge_index(Batch.from_data_list([data] * 2)), torch.hstack([one, one + 4])
    )
    with pytest.raises(mg.InvalidGraphError, match="both ways") as caught:
        mg.line_edge_index(data, kind="simple")
    once = eval(re.search("both ways, and (.*) keeps", str(caught.value))[1])
    assert mg.line_edge_index(once, kind="simple").tolist() == [[0, 1], [1, 0]]
    with pytest.raises(mg.InvalidGraphError, match="no edge_index"):
        mg.line_edge_index(Data())
    mixed = HeteroData({"a": {"num_nodes": 3}, ("a", "to", "a"): {"edge_index": data.edge_index}})
    with pytest.raises(mg.InvalidGraphError, match=r"data.to_homogeneous\(\)"):
        mg.line_edge_index(mixed)
    assert torch.equal(mg.line_edge_index(mixed.to_homogeneous()), one)


def test_inside_torch_compile():
    script = """
import torch, marinlinga_gpu as mg

def model(arcs, shifts, cells):
    pairs = mg.line_edge_index(arcs + 1, backtracking=False, shifts=shifts)
    others = mg.is_line_graph(cells), len(mg.invert(cells).edges), mg.line_graph(arcs.T[:1]).nnz
    return 2 * pairs, *others

arcs, shifts, cells = torch.tensor([[0, 1], [1, 0]]), torch.ones(2, 3), 1 - torch.eye(3)
pairs, *rest = torch.compile(model, backend="eager")(arcs, shifts, cells)
print(pairs.tolist(), rest)
"""
    done = judge.run_python("-c", script)
    assert done.stdout == "[[0, 2], [2, 0]] [True, 3, 0]\n", done.stderr


def test_a_pyg_graph_is_inverted_and_built(torch):
    from torch_geometric.data import Data, HeteroData

    paw = [(0, 1), (0, 2), (1, 2), (2, 3)]
    arcs = torch.tensor(paw).T
    data = Data(edge_index=torch.cat([arcs, arcs.flip(0)], 1), num_nodes=5)
    judge.assert_root(mg.invert(data).edges, judge.matrix_of(paw, 5))
    assert (mg.line_graph(data) != judge.line_matrix(paw)).nnz == 0
    one_way = Data(edge_index=arcs, num_nodes=4)
    assert (mg.line_graph(one_way) != mg.line_graph(paw, kind="directed")).nnz == 0
    typed = HeteroData()
    typed["town"].num_nodes = 5
    typed["town", "road", "town"].edge_index = data.edge_index
    with pytest.raises(mg.InvalidGraphError, match=r"pass data\.to_homogeneous\(\)"):
        mg.invert(typed)
    judge.assert_root(mg.invert(typed.to_homogeneous()).edges, judge.matrix_of(paw, 5))
