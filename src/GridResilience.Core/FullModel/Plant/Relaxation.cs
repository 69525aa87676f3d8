using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// Finds where the voltages jump to when the network's solution has ceased to exist, as it can among weak inverters. This is
/// pseudo-transient continuation: each voltage follows its bus's mismatch, V′ = F, in implicit steps of 1/σ. So it ends where the
/// lags that the model leaves out would lead, and Newton's method finishes from there.
/// </summary>
/// <param name="start">z before the jump.</param>
/// <param name="buses">How many buses it has.</param>
internal sealed class Relaxation(double[] start, int buses)
{
    /// <summary>In pu: how far a step should move the voltages, and how far it may.</summary>
    private const double UsualMovePu = 0.05, MostMovePu = 0.2;

    /// <summary>A smaller move, in pu, is taken whichever way it goes.</summary>
    private const double LeastDirectedPu = 1e-3;

    /// <summary>In pu: the first σ, and one that is far under any admittance of the network.</summary>
    private const double FirstShift = 10, RestingShift = 1e-3;

    /// <summary>A voltage in pu at which an inverter's current is in proportion to it, and so needs no angle.</summary>
    private const double LostVoltagePu = 0.01;

    private readonly double[] _turns = new double[buses];

    /// <summary>Where it stands.</summary>
    public double[] Z { get; } = [.. start];

    /// <summary>σ, which the next step adds to the diagonal of the buses' rows.</summary>
    public double Shift { get; private set; } = FirstShift;

    /// <summary>Takes a step, unless it is too long or goes against the mismatch, which would lead back to the start.</summary>
    public void Advance(ReadOnlySpan<double> mismatch, double[] step)
    {
        var moves = step.AsSpan(0, 2 * buses);
        var size = Vectors.MaxAbs(moves);
        if (!(size <= MostMovePu) || (size > LeastDirectedPu && Vectors.Dot(mismatch[..moves.Length], moves) < 0))
        {
            Shift *= 4;
            return;
        }
        for (var bus = 0; bus < buses; bus++)
        {
            if (Equations.VoltageOf(Z, bus) is var voltage && voltage != 0)
                _turns[bus] += (1 + Equations.VoltageOf(step, bus) / voltage).Phase;
        }
        Vectors.AddScaled(Z, 1, step);
        Shift *= Math.Clamp(size / UsualMovePu, 0.25, 2);
    }

    /// <summary>
    /// A start for Newton's method, if it has one. Inverters that the grid cannot hold turn their buses round for ever. Their one
    /// solution has so low a voltage that their current has fallen away, so those buses start there.
    /// </summary>
    public double[]? Guess()
    {
        if (Shift < RestingShift)
        {
            Shift = RestingShift;
            return Z;
        }
        if (Vectors.MaxAbs(_turns) < 2 * Math.Tau) return null;
        double[] guess = [.. Z];
        foreach (var bus in Ranking.Positions(buses).Where(bus => Math.Abs(_turns[bus]) > Math.Tau))
            Vectors.Scale(guess.AsSpan(2 * bus, 2), LostVoltagePu / Complex.Abs(Equations.VoltageOf(Z, bus)));
        Array.Clear(_turns);
        return guess;
    }
}
