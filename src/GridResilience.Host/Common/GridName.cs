namespace GridResilience.Host;

/// <summary>The names that grids may have: safe as they are in a path, a URL, a log and a metric's label.</summary>
internal static class GridName
{
    public const string Rule =
        "A grid's name has 1 to 64 ASCII letters, digits, '.', '_' or '-', and starts with a letter or digit.";

    /// <summary>Stands for the service as a whole, in an alarm that belongs to no grid.</summary>
    public const string Service = "";

    /// <summary>Configuration keys and some file systems ignore case, so names do too.</summary>
    public static StringComparer Comparer => StringComparer.OrdinalIgnoreCase;

    public static bool IsValid(string? name) =>
        name is { Length: > 0 and <= 64 }
        && char.IsAsciiLetterOrDigit(name[0])
        && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '_' or '-');
}
