using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GridResilience.Numerics;
using GridResilience.Reduction;

namespace GridResilience.Dynamics;

/// <summary>
/// The nonlinear power balance P − Pe(θ₀ + x) after an outage, with Peᵢ = Σⱼ |Eᵢ||Eⱼ|(Gᵢⱼ cos θᵢⱼ + Bᵢⱼ sin θᵢⱼ).
/// The voltages E and the power P are those from before it. An instance serves one thread.
/// </summary>
internal sealed class SwingNetwork
{
    private readonly double[] _power, _real, _imaginary;

    /// <param name="model">The grid before the outage.</param>
    /// <param name="reduced">The network after it.</param>
    /// <param name="stress">A share by which the step in power is made larger than it is.</param>
    public SwingNetwork(GridModel model, ReducedNetwork reduced, double stress = 0)
    {
        var kept = reduced.Kept;
        (Reduced, Voltages) = (reduced, Array.ConvertAll(kept, node => model.NodeVoltages[node]));
        (Damping, Islands) = (Array.ConvertAll(kept, node => model.Damping[node]), model.IslandsOf(kept));
        Inertia = model.Machines.IsEmpty ? null : Array.ConvertAll(kept, node => model.Machines[node].Inertia);
        _power = Array.ConvertAll(kept, node => model.Point!.Generation(model.Network.Nodes[node]).Real);
        (_real, _imaginary, PowerStep) = (new double[Size], new double[Size], new double[Size]);
        Imbalance(new double[Size], PowerStep);
        Vectors.AddScaled(_power, stress, PowerStep);
        Vectors.Scale(PowerStep, 1 + stress);
    }

    public ReducedNetwork Reduced { get; }

    public int Size => Reduced.Kept.Length;

    public Complex[] Voltages { get; }

    public double[] Damping { get; }

    /// <summary>M; null without machine data.</summary>
    public double[]? Inertia { get; }

    public int[][] Islands { get; }

    /// <summary>The imbalance at x = 0, in per unit.</summary>
    public double[] PowerStep { get; }

    /// <summary>P − Re(E∘conj(Y′·E)) at the deviations x, in per unit.</summary>
    [MethodImpl(Vectors.Hot)]
    public unsafe void Imbalance(ReadOnlySpan<double> x, Span<double> result)
    {
        var n = Size;
        for (var i = 0; i < n; i++)
        {
            var e = Turned(i, x[i]);
            (_real[i], _imaginary[i]) = (e.Real, e.Imaginary);
        }
        fixed (double* re = _real, im = _imaginary, conductance = Reduced.Conductance.Data, susceptance = Reduced.Susceptance.Data)
        {
            double* g = conductance, b = susceptance;
            for (var i = 0; i < n; i++, g += n, b += n)
            {
                Vector512<double> gRe = default, gIm = default, bRe = default, bIm = default;
                var j = 0;
                for (; j + Vectors.Lanes <= n; j += Vectors.Lanes)
                {
                    Vector512<double> p = Vector512.Load(re + j), q = Vector512.Load(im + j), u = Vector512.Load(g + j), v = Vector512.Load(b + j);
                    (gRe, gIm) = (Vector512.MultiplyAddEstimate(u, p, gRe), Vector512.MultiplyAddEstimate(u, q, gIm));
                    (bRe, bIm) = (Vector512.MultiplyAddEstimate(v, p, bRe), Vector512.MultiplyAddEstimate(v, q, bIm));
                }
                var electrical = Vector512.Sum((gRe - bIm) * re[i] + (gIm + bRe) * im[i]);
                for (; j < n; j++) electrical += (g[j] * re[j] - b[j] * im[j]) * re[i] + (g[j] * im[j] + b[j] * re[j]) * im[i];
                result[i] = _power[i] - electrical;
            }
        }
    }

    /// <summary>The node voltages at the deviations x.</summary>
    public Complex[] VoltagesAt(ReadOnlySpan<double> x)
    {
        var voltages = new Complex[Size];
        for (var i = 0; i < Size; i++) voltages[i] = Turned(i, x[i]);
        return voltages;
    }

    /// <summary>∂Pe/∂θ at x: the lossy Laplacian there.</summary>
    public Dense Stiffness(ReadOnlySpan<double> x, double[]? storage = null) => Laplacians.Lossy(Reduced, VoltagesAt(x), storage);

    /// <summary>The widest difference of two deviations on one island, in radians.</summary>
    public double Spread(ReadOnlySpan<double> x)
    {
        var widest = 0.0;
        foreach (var island in Islands)
        {
            double least = x[island[0]], most = least;
            foreach (var i in island) (least, most) = (x[i] < least ? x[i] : least, x[i] > most ? x[i] : most);
            widest = Math.Max(widest, most - least);
        }
        return widest;
    }

    /// <summary>A spread above π, or an angle that has left all reason, in radians.</summary>
    public bool HasRunAway(ReadOnlySpan<double> x) => Spread(x) > Math.PI || !(Vectors.MaxAbs(x[..Size]) <= 100);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Turned(int node, double radians)
    {
        var (sine, cosine) = Math.SinCos(radians);
        return Voltages[node] * new Complex(cosine, sine);
    }
}
