using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A loop under a schedule's average gain, in the coordinates of its own modes: z′ = diag(p)·z + b·v.</summary>
internal sealed class ModalLoop
{
    /// <summary>A point on the real axis, in 1/s, at which the modal form must have the loop's response.</summary>
    private const double TestPoint = 7.3;

    private const double MostRelativeError = 1e-6;
    private readonly LoopMatrices _matrices;
    private readonly double[] _scales;
    private readonly Dense _vectors;

    private ModalLoop(LoopMatrices matrices, double[] scales, GeneralEigen eigen, Dense inputs)
    {
        (_matrices, _scales, Poles, _vectors) = (matrices, scales, eigen.Values, eigen.Vectors);
        // The left vector of a pair is (d₁ − j·d₂)/2, for the duals d₁ and d₂ of its right vector's two parts.
        Inputs = ToModes(inputs, new Complex(0.5, 0), new Complex(0, -0.5));
    }

    /// <summary>Every eigenvalue, with both of a pair.</summary>
    public Complex[] Poles { get; }

    /// <summary>For each actuator, how it drives each mode.</summary>
    public Complex[][] Inputs { get; }

    /// <summary>Null if the eigenvectors are too nearly dependent to serve as coordinates.</summary>
    public static ModalLoop? Of(LoopMatrices matrices, Feed[] average)
    {
        var closed = matrices.Closed(average);
        var scales = Hessenberg.Balance(closed);
        var (eigen, inputs) = (GeneralEigen.Of(closed),
            matrices.Inputs.Scaled(null, Array.ConvertAll(scales, scale => 1 / scale)).Transposed());
        if (Lu.InPlace(eigen.Vectors.Transposed())?.Solve(inputs) is not { } modal
            || Lu.InPlace((-1 * closed).Shifted(TestPoint))?.Solve(inputs) is not { } states) return null;
        var loop = new ModalLoop(matrices, scales, eigen, modal.Transposed());
        var (direct, gain) = (matrices.Gain(average).Scaled(null, scales) * states, loop.Gain(average));
        var misses = Dense.Of(direct.Rows, direct.Columns, (i, j) =>
            direct[i, j] - loop.Poles.Select((pole, k) => (gain[i][k] * loop.Inputs[j][k] / (TestPoint - pole)).Real).Sum());
        return misses.MaxAbs() <= MostRelativeError * (1 + direct.MaxAbs()) ? loop : null;
    }

    /// <summary>For each actuator, how much of each mode a gain feeds back to it.</summary>
    public Complex[][] Gain(Feed[] gain) =>
        ToModes(Product.Of(_matrices.Gain(gain).Scaled(null, _scales), false, _vectors, true), 1, Complex.ImaginaryOne);

    /// <summary>From rows in real form, where a pair has two entries, with the weights of those two.</summary>
    private Complex[][] ToModes(Dense rows, Complex first, Complex second) =>
    [
        .. Enumerable.Range(0, rows.Rows).Select(row => Poles.Select((pole, k) => pole.Imaginary switch
        {
            > 0 => first * rows[row, k] + second * rows[row, k + 1],
            < 0 => first * rows[row, k - 1] - second * rows[row, k],
            _ => rows[row, k],
        }).ToArray()),
    ];
}
