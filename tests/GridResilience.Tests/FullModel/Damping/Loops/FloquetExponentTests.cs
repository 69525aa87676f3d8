using System.Numerics;
using GridResilience.FullModel.Damping;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Tests.FullModel.Damping;

public class FloquetExponentTests
{
    // Both matrices are block triangular in one basis, with diagonal blocks σ + jω that commute. So each exponent is the time
    // average of its block, whatever couples them, and a change of basis hides that from the code.
    [Theory]
    [InlineData(0.3, 0)]
    [InlineData(236, 0)]
    [InlineData(40, 2.5)]
    public void Exponents_that_decay_are_found_beside_ones_that_grow_however_fast(double growth, double radiansPerSecond)
    {
        var (random, schedule) = (new Random(3), new Schedule(0.3, 1, 1));
        Complex[] first = [new(growth, radiansPerSecond), growth / 2, new(-0.2, 1), -1.5],
            second = [new(1.1 * growth, radiansPerSecond), growth / 3, new(-0.5, 2), -0.5];
        var size = Channel.Blocks(first).Rows;
        var basis = Dense.Of(size, size, (_, _) => random.NextDouble() - 0.5).Shifted(1);
        Dense Coupled(Complex[] blocks)
        {
            var a = Channel.Blocks(blocks);
            return basis * Dense.Of(size, size, (i, j) => j > i + 1 ? random.NextDouble() : a[i, j]) * Lu.Of(basis)!.Inverse();
        }
        var floquet = new FloquetExponents(Coupled(first), Coupled(second), schedule);

        Assert.Equal(first.Zip(second, (a, b) => 0.3 * a + 0.7 * b).OrderBy(value => value.Real),
            floquet.Values.OrderBy(value => value.Real), (a, b) => (a - b).Magnitude < 1e-6);
        Assert.Equal(FloquetExponents.LeastExponent, floquet.Resolved);
    }
}
