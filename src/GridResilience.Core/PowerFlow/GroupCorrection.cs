using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.PowerFlow;

/// <summary>
/// The part of a Newton step that remote regulation adds. Each group has one more unknown, its total Q, and one more equation,
/// its regulated voltage. They border the sparse Jacobian, and are eliminated through their Schur complement ∂ln|V|/∂Q.
/// </summary>
internal sealed class GroupCorrection(RegulationGroup[] groups, BlockLu jacobian, EliminationPlan plan)
{
    /// <summary>
    /// The complement costs a solve for each group, so it is kept while a step leaves less than this of the mismatch.
    /// </summary>
    private const double GoodContraction = 0.1;

    private readonly double[] _column = new double[groups.Length == 0 ? 0 : 2 * plan.Position.Length];
    private Lu? _complement;
    private double _lastMismatch = double.PositiveInfinity;

    /// <summary>Gives each member its share of what its group is scheduled to give.</summary>
    public void Share(Complex[] generationPu)
    {
        foreach (var (_, _, members) in groups)
        {
            var total = members.Sum(member => generationPu[member.Bus].Imaginary);
            foreach (var (bus, share) in members) generationPu[bus] = new Complex(generationPu[bus].Real, share * total);
        }
    }

    /// <summary>The largest distance of a regulated voltage from its set-point.</summary>
    public double Mismatch(double[] magnitudes) =>
        groups.Length == 0 ? 0 : groups.Max(group => Math.Abs(magnitudes[group.Regulated] - group.SetPointPu));

    /// <summary>
    /// Changes the groups' Q, and with it a step that has been solved for fixed Q, so that the step brings each regulated voltage
    /// to its set-point. False if the groups cannot move their voltages independently.
    /// </summary>
    public bool TryApply(double mismatch, double[] magnitudes, double[] step, Complex[] generationPu)
    {
        if (groups.Length == 0) return true;
        if (_complement is null || mismatch > GoodContraction * _lastMismatch) _complement = Complement();
        if (_complement is null) return false;
        _lastMismatch = mismatch;
        // The step is subtracted: |V| becomes |V|·(1 − step).
        var added = Array.ConvertAll(groups, group =>
            step[VoltageRow(group.Regulated)] - (1 - group.SetPointPu / magnitudes[group.Regulated]));
        _complement.Solve(added);
        Array.Clear(_column);
        foreach (var (group, total) in groups.Zip(added))
        {
            foreach (var (bus, share) in group.Members)
            {
                _column[VoltageRow(bus)] = share * total;
                generationPu[bus] += new Complex(0, share * total);
            }
        }
        jacobian.Solve(_column);
        Vectors.AddScaled(step, -1, _column);
        return true;
    }

    private int VoltageRow(int bus) => 2 * plan.Position[bus] + 1;

    private Lu? Complement()
    {
        var slopes = new Dense(groups.Length, groups.Length);
        foreach (var (j, group) in groups.Index())
        {
            Array.Clear(_column);
            foreach (var (bus, share) in group.Members) _column[VoltageRow(bus)] = share;
            jacobian.Solve(_column);
            for (var i = 0; i < groups.Length; i++) slopes[i, j] = _column[VoltageRow(groups[i].Regulated)];
        }
        return Lu.InPlace(slopes);
    }
}
