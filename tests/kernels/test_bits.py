import jax
import numpy as np
import pytest

from mop3jax.kernels import bits
from tests.support import jit

pytestmark = pytest.mark.usefixtures("x64")


def as_integer(words):
    return sum(int(word) << (32 * place) for place, word in enumerate(np.asarray(words)))


@pytest.mark.parametrize("genes", [1, 32, 33, 100])
def test_gene_g_is_bit_g(genes):
    pack, unpack = jit(bits.pack), jit(bits.unpack, static_argnums=1)
    for row in [np.ones(genes, int), *np.random.default_rng(0).integers(0, 2, (5, genes))]:
        words = pack(row)
        assert as_integer(words) == int("".join(map(str, row[::-1])), 2)
        assert bits.pack_on_host(row).tolist() == words.tolist()
        assert unpack(words, genes).tolist() == row.tolist()
        assert bits.unpack_on_host(np.asarray(words), genes).tolist() == row.tolist()


def test_spans_and_single_genes():
    span, single = jit(bits.span, static_argnums=2), jit(bits.single, static_argnums=1)
    for start in (0, 1, 31, 32, 33, 64, 95):
        assert as_integer(single(np.int32(start), 3)) == 1 << start
        for stop in range(start, 97):
            assert as_integer(span(np.int32(start), np.int32(stop), 3)) == 2**stop - 2**start
    assert as_integer(single(np.int32(-1), 3)) == 0


def test_random_strings_are_even_and_leave_spare_bits_clear():
    draw = jit(jax.vmap(lambda rng: bits.random_string(rng, 40)[1]))
    shares = bits.unpack_on_host(np.asarray(draw(np.arange(4000, dtype=np.uint64))), 64).mean(0)
    assert shares[:40] == pytest.approx(0.5, abs=0.04)
    assert not shares[40:].any()
