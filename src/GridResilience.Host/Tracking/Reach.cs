using System.Text.Json.Serialization;

namespace GridResilience.Host.Tracking;

/// <summary>What keeps a grid's schedule from its actuators, as delivery last found.</summary>
internal sealed record Reach
{
    /// <summary>The actuators that have let their lease run out.</summary>
    public ImmutableArray<long> Silent { get; init; } = [];

    /// <summary>Those that have not acknowledged the schedule as it now is, though they should have.</summary>
    public ImmutableArray<long> Behind { get; init; } = [];

    /// <summary>Those whose controllers have answered a lead-lag design without saying that they understand it.</summary>
    public ImmutableArray<long> PlainOnly { get; init; } = [];

    /// <summary>Why the broker does not take the schedule.</summary>
    public string? Refusal { get; init; }

    public Duplicate Duplicate { get; init; }

    public bool IsSameAs(Reach other) => Silent.SequenceEqual(other.Silent) && Behind.SequenceEqual(other.Behind)
        && PlainOnly.SequenceEqual(other.PlainOnly) && (Refusal, Duplicate) == (other.Refusal, other.Duplicate);
}

/// <summary>Whether another service has the same grid on the broker, and which of the two the controllers follow.</summary>
[JsonConverter(typeof(CamelCaseEnum<Duplicate>))]
internal enum Duplicate { None, ThisLeads, OtherLeads }
