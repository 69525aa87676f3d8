using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Two-sided inverse iteration at a few eigenvalues, one to a lane. It has a pencil to itself while it is used.
/// </summary>
internal sealed class InverseIteration
{
    /// <summary>The shift is this part away from the eigenvalue, at which the factors would be singular.</summary>
    private const double Offset = 1e-7;

    private readonly LinearModel _model;
    private readonly Pencil _pencil;

    public InverseIteration(LinearModel model, Pencil pencil, Complex[] values)
    {
        (_model, _pencil) = (model, pencil);
        pencil.Factor(model, Array.ConvertAll(values, value => value * (1 + Offset)));
    }

    /// <summary>x ← (λ·E − J)⁻¹·E·x, and the same on the left, scaled to yᵀE·x = 1.</summary>
    public Mode[] Step(Mode[] batch)
    {
        ComplexLanes[] x = _pencil.Spare, y = _pencil.Vector;
        Load(Array.ConvertAll(batch, mode => mode.Right), y);
        _pencil.Solve();
        y.CopyTo(x, 0);
        Load(Array.ConvertAll(batch, mode => mode.Left), y);
        _pencil.SolveTransposed();
        return Modes(_model, Mode.ValuesOf(batch), x, y);
    }

    /// <summary>The modes whose vectors stand in the first lanes, scaled to yᵀE·x = 1. It overwrites both.</summary>
    public static Mode[] Modes(LinearModel model, Complex[] values, ComplexLanes[] x, ComplexLanes[] y)
    {
        var (product, largest) = (default(ComplexLanes), new Vector<double>(1e-300));
        foreach (var row in model.States)
            (product, largest) = (product + y[row] * x[row], Vector.MaxNative(largest, x[row].Sizes));
        var scale = new ComplexLanes(largest, default);
        Complex[][] right = Stored(x, ComplexLanes.MultiplicativeIdentity / scale, values.Length),
            left = Stored(y, scale / product, values.Length);
        return [.. values.Select((value, lane) => new Mode(value, right[lane], left[lane]))];
    }

    [MethodImpl(Vectors.Hot)]
    private void Load(Complex[][] vectors, ComplexLanes[] target)
    {
        var lanes = MemoryMarshal.Cast<ComplexLanes, double>(target.AsSpan());
        lanes.Clear();
        foreach (var row in _model.States)
        {
            for (var lane = 0; lane < vectors.Length; lane++)
            {
                var entry = vectors[lane][row];
                (lanes[2 * row * ComplexLanes.Count + lane], lanes[(2 * row + 1) * ComplexLanes.Count + lane]) =
                    (entry.Real, entry.Imaginary);
            }
        }
    }

    /// <summary>Scales the source, and takes its first lanes apart.</summary>
    [MethodImpl(Vectors.Hot)]
    private static Complex[][] Stored(ComplexLanes[] source, ComplexLanes scale, int count)
    {
        for (var row = 0; row < source.Length; row++) source[row] *= scale;
        var lanes = MemoryMarshal.Cast<ComplexLanes, double>(source.AsSpan());
        var vectors = new Complex[count][];
        for (var lane = 0; lane < count; lane++)
        {
            var vector = vectors[lane] = GC.AllocateUninitializedArray<Complex>(source.Length);
            for (var row = 0; row < vector.Length; row++)
                vector[row] = new(lanes[2 * row * ComplexLanes.Count + lane], lanes[(2 * row + 1) * ComplexLanes.Count + lane]);
        }
        return vectors;
    }
}
