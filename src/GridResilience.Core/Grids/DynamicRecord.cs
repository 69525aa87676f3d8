namespace GridResilience.Grids;

/// <summary>One record of dynamic data, as PSS/E's <c>.dyr</c> format has it: a model of one part of one unit.</summary>
/// <param name="Bus">The number of the unit's bus.</param>
/// <param name="Model">The model's name, in upper case.</param>
/// <param name="Id">The unit's id, trimmed and in upper case.</param>
/// <param name="Values">The values after the id, on the unit's own base; NaN for a word that is not a number.</param>
/// <param name="Place">The file and the line, for a message.</param>
internal sealed record DynamicRecord(long Bus, string Model, string Id, ImmutableArray<double> Values, string Place)
{
    /// <summary>
    /// Each word that is not a number, or is an id such as 01 that its number would not give back, by its place among the values,
    /// trimmed and in upper case.
    /// </summary>
    public ImmutableDictionary<int, string> Words { get; init; } = ImmutableDictionary<int, string>.Empty;

    /// <summary>Whether another record says the same, wherever it stands.</summary>
    public bool Repeats(DynamicRecord other) => (Bus, Model, Id) == (other.Bus, other.Model, other.Id)
        && Values.SequenceEqual(other.Values) && Words.Count == other.Words.Count && Words.All(other.Words.Contains);
}
