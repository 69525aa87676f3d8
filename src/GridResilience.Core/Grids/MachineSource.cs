namespace GridResilience.Grids;

/// <summary>Where a design's machines came from, for its record.</summary>
/// <param name="Name">A file's name, or <c>case</c> for the case's own table; null for neither.</param>
/// <param name="InertiaSeconds">H of each generator that has no other data, on its own base.</param>
/// <param name="Droop">R, in per unit of frequency for one of power.</param>
/// <param name="FrequencyHz">The grid's nominal frequency.</param>
internal sealed record MachineSource(string? Name, double? InertiaSeconds, double Droop, double FrequencyHz)
{
    /// <summary>What was skipped or filled in.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];
}
