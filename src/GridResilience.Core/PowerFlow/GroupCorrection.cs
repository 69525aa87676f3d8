using System.Buffers;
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

    /// <summary>
    /// It solves for a panel of groups at once, and only on the paths from their members to the regulated buses.
    /// </summary>
    private Lu? Complement()
    {
        const int width = BlockLu.PanelWidth;
        var (slopes, steps) = (new Dense(groups.Length, groups.Length), plan.Position.Length);
        bool[] Paths(IEnumerable<int> buses)
        {
            var marked = new bool[steps];
            foreach (var bus in buses) marked[plan.Position[bus]] = true;
            plan.MarkAncestors(marked);
            return marked;
        }
        var (wanted, storage) =
            (Paths(groups.Select(group => group.Regulated)), ArrayPool<double>.Shared.Rent(2 * width * steps));
        var panel = storage.AsSpan(0, 2 * width * steps);
        for (var first = 0; first < groups.Length; first += width)
        {
            var batch = groups[first..Math.Min(first + width, groups.Length)];
            panel.Clear();
            foreach (var (j, group) in batch.Index())
            {
                foreach (var (bus, share) in group.Members) panel[width * VoltageRow(bus) + j] = share;
            }
            jacobian.SolvePanel(panel, Paths(batch.SelectMany(group => group.Members).Select(member => member.Bus)), wanted);
            for (var i = 0; i < groups.Length; i++)
                panel.Slice(width * VoltageRow(groups[i].Regulated), batch.Length).CopyTo(slopes.Row(i)[first..]);
        }
        ArrayPool<double>.Shared.Return(storage);
        return Lu.InPlace(slopes);
    }
}
