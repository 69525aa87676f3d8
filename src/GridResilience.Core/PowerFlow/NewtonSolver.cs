using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.PowerFlow;

/// <summary>Newton's method for the AC power flow in polar form. An instance serves one thread.</summary>
internal sealed class NewtonSolver(Network network, Admittance admittance, EliminationPlan plan)
{
    /// <summary>The largest mismatch of a solution, in per unit.</summary>
    public const double Tolerance = 1e-8;

    /// <summary>Under this, the rounding of a branch's flow can pass the most that is allowed for it.</summary>
    public const double LeastImpedancePu = 1e-10;

    // A bus's injection is a sum of terms as large as its admittances, so beside a jumper its rounding passes the tolerance.
    private const double Rounding = 2e-15;
    private const int MostSteps = 20;
    private readonly BlockLu _jacobian = new(plan);
    private readonly Complex[] _y = new Complex[network.Pattern.Columns.Length];
    private readonly Complex[] _voltages = new Complex[network.Buses.Length], _injections = new Complex[network.Buses.Length];
    private readonly double[] _step = new double[2 * network.Buses.Length];

    /// <summary>The solution from this start, with Vg imposed where it is held; null if the method diverges.</summary>
    public OperatingPoint? Solve(FlowSchedule schedule, Start start)
    {
        double[] magnitudes = [.. start.Magnitudes], angles = [.. start.Angles];
        var (topology, groups) = (schedule.Topology, new GroupCorrection(schedule.Groups, _jacobian, plan));
        for (var i = 0; i < magnitudes.Length; i++)
        {
            if (schedule.Types[i] is BusType.PV or BusType.Reference && schedule.VoltagesPu[i] > 0)
                magnitudes[i] = schedule.VoltagesPu[i];
            else if (!topology.IsEnergised(i)) magnitudes[i] = 1;
        }
        if (schedule.Groups.Length > 0) schedule = schedule with { GenerationPu = [.. schedule.GenerationPu] };
        groups.Share(schedule.GenerationPu);
        admittance.Assemble(topology, _y);
        for (var step = 0; ; step++)
        {
            var mismatch = Math.Max(Linearise(schedule, magnitudes, angles), groups.Mismatch(magnitudes));
            if (mismatch < Tolerance) return new OperatingPoint(topology, magnitudes, angles, [.. _voltages], [.. _injections]);
            if (step == MostSteps || !double.IsFinite(mismatch) || !_jacobian.TryFactor()) return null;
            _jacobian.Solve(_step);
            if (!groups.TryApply(mismatch, magnitudes, _step, schedule.GenerationPu)) return null;
            for (var i = 0; i < angles.Length; i++)
            {
                angles[i] -= _step[2 * plan.Position[i]];
                magnitudes[i] -= magnitudes[i] * _step[2 * plan.Position[i] + 1];
            }
        }
    }

    /// <summary>The injections S = V∘conj(Y·V) at any voltages, and the Jacobian's block in each slot of the pattern.</summary>
    public (Complex[] Injections, Vector256<double>[] Jacobian) Evaluate(Topology topology, double[] magnitudes, double[] angles)
    {
        admittance.Assemble(topology, _y);
        Linearise(FlowSchedule.Free(topology, network.GenerationPu), magnitudes, angles);
        return ([.. _injections], [.. _jacobian.Blocks]);
    }

    /// <summary>
    /// Fills the mismatch and the blocks ∂(P, Q)ᵢ/∂(θ, ln|V|)ⱼ, and returns the largest mismatch beyond rounding.
    /// With c = Vᵢ·conj(Yᵢⱼ·Vⱼ), ∂Sᵢ/∂θⱼ = −jc and ∂Sᵢ/∂ln|Vⱼ| = c; the diagonal gains jSᵢ and Sᵢ.
    /// What a bus holds fixed has the equation step = 0.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private double Linearise(FlowSchedule schedule, double[] magnitudes, double[] angles)
    {
        var (topology, types, _, generationPu, _) = schedule;
        var (pattern, blocks, largest) = (network.Pattern, _jacobian.Blocks, 0.0);
        for (var i = 0; i < angles.Length; i++)
        {
            var (sine, cosine) = Math.SinCos(angles[i]);
            _voltages[i] = new Complex(magnitudes[i] * cosine, magnitudes[i] * sine);
        }
        for (var i = 0; i < angles.Length; i++)
        {
            var (free, s) = (Freedom(types[i]), Complex.Zero);
            var rows = Vector256.Create(free[0], free[0], free[1], free[1]);
            for (var slot = pattern.Starts[i]; slot < pattern.Starts[i + 1]; slot++)
            {
                var j = pattern.Columns[slot];
                var (c, columns) = (_voltages[i] * Complex.Conjugate(_y[slot] * _voltages[j]), Freedom(types[j]));
                blocks[slot] =
                    Vector256.Create(c.Imaginary, c.Real, -c.Real, c.Imaginary) * rows * Vector256.Create(columns, columns);
                s += c;
            }
            blocks[pattern.Diagonal[i]] += Vector256.Create(-s.Imaginary, s.Real, s.Real,
                s.Imaginary) * rows * Vector256.Create(free, free)
                + Vector256.Create(1 - free[0], 0, 0, 1 - free[1]);
            _injections[i] = s;
            var miss = s + network.LoadPu[i] - (topology.Generates[i] ? generationPu[i] : 0);
            if (network.Buses[i].Zip is { } zip)
            {
                miss += zip.ChangeMva(magnitudes[i]) / network.Grid.BaseMva;
                var slope = zip.SlopeMva(magnitudes[i]) * (free[1] / network.Grid.BaseMva);
                blocks[pattern.Diagonal[i]] += Vector256.Create(0, slope.Real, 0, slope.Imaginary);
            }
            var (real, reactive) = (miss.Real * free[0], miss.Imaginary * free[1]);
            (_step[2 * plan.Position[i]], _step[2 * plan.Position[i] + 1]) = (real, reactive);
            var own = _y[pattern.Diagonal[i]];
            var noise = Rounding * Math.Min(Math.Abs(own.Real) + Math.Abs(own.Imaginary), 1 / LeastImpedancePu);
            largest = Math.Max(largest, Math.Max(Math.Abs(real), Math.Abs(reactive)) - noise);
        }
        return largest;
    }

    /// <summary>One where the angle, and the magnitude, is an unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Freedom(BusType type) =>
        Vector128.Create(type <= BusType.PV ? 1.0 : 0, type == BusType.PQ ? 1.0 : 0);
}
