using GridResilience.Numerics;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// The damping of Newton's method. Where a signal is limited on both sides of a narrow range, as by a rate limit, each change
/// undoes the last and none lands in the range. The changes are then shortened, which bisects the interval that holds it.
/// </summary>
/// <param name="unknowns">How many there are.</param>
internal sealed class NewtonSteps(int unknowns)
{
    /// <summary>A change undoes the last step if its largest entry goes back by at least this part of that step.</summary>
    private const double LeastUndone = 0.7;

    /// <summary>A step that was under this part of the change in that entry did not cause it.</summary>
    private const double LeastCause = 0.05;

    /// <summary>After so many halved steps in one direction, the solution has left the interval, and the steps double.</summary>
    private const int MostOneWay = 3;

    private readonly double[] _last = new double[unknowns];
    private double _lastPart, _bound;
    private int _bisectedRow, _oneWay;

    /// <summary>Whether any step was undone since <see cref="Begin"/>.</summary>
    public bool HasReversed => double.IsFinite(_bound);

    /// <summary>Before the first change of a solution.</summary>
    public void Begin() => (_lastPart, _bound, _bisectedRow) = (0, double.PositiveInfinity, -1);

    /// <summary>Adds a change to z, or a part of it.</summary>
    /// <param name="z">The trial solution.</param>
    /// <param name="change">What Newton's method asks for.</param>
    /// <param name="size">Its largest entry's magnitude.</param>
    public void Take(double[] z, double[] change, double size)
    {
        var row = change.AsSpan().IndexOf(size) is >= 0 and var rising ? rising : change.AsSpan().IndexOf(-size);
        var undone = -Math.Sign(change[row]) * _lastPart * _last[row];
        var isBisected = row == _bisectedRow;
        if (undone > (isBisected ? 0 : LeastCause * size) && size > LeastUndone * undone)
            (_bound, _bisectedRow, _oneWay) = (undone / 2, row, 0);
        else if (isBisected && size > _bound && ++_oneWay <= MostOneWay) _bound /= 2;
        else _bound *= 2;
        _lastPart = Math.Min(1, _bound / size);
        Vectors.AddScaled(z, _lastPart, change);
        change.CopyTo(_last, 0);
    }
}
