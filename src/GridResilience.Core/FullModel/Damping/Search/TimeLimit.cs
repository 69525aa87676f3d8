using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The time for a search, or for one stage of it. The search reads no other clock, and each reading that finds the time gone is
/// noted. So a result that does not say that time ran out is the same on a machine of any speed.
/// </summary>
internal sealed class TimeLimit
{
    private readonly Deadline _deadline;
    private readonly StrongBox<bool> _reached;

    /// <param name="seconds">From now; null for no limit.</param>
    public TimeLimit(double? seconds) : this(Deadline.After(seconds), new(false))
    {
    }

    private TimeLimit(Deadline deadline, StrongBox<bool> reached) => (_deadline, _reached) = (deadline, reached);

    public bool HasPassed => _deadline.HasPassed && (_reached.Value = true);

    /// <summary>Whether this limit, or any that it shares its origin with, has cut work short.</summary>
    public bool WasReached => _reached.Value;

    /// <summary>The same moment, with its parts counted from now.</summary>
    public TimeLimit FromNow() => new(_deadline.FromNow(), _reached);

    /// <summary>When a share of the time will have gone.</summary>
    public TimeLimit Part(double share) => new(_deadline.Part(share), _reached);

    /// <summary>The time that is left, but at least a share of the whole.</summary>
    public TimeLimit AtLeast(double share) => new(Deadline.After(
        _deadline.FromNow().Seconds is { } left ? Math.Max(left, share * _deadline.Seconds!.Value) : null), _reached);
}
