using GridResilience.Design;
using GridResilience.Reduction;
using GridResilience.Switching;

namespace GridResilience.Reports;

/// <summary>The words that users type and parse for the values 0, 1, … of an enumeration.</summary>
internal sealed class Names<T>(params string[] words) where T : struct, Enum
{
    public IReadOnlyList<string> Words => words;

    /// <summary>"a, b or c".</summary>
    public string List => $"{string.Join(", ", words[..^1])} or {words[^1]}";

    public string Of(T value) => words[(int)(object)value];

    public T? Parse(string word) =>
        Array.FindIndex(words, each => each.Equals(word, StringComparison.OrdinalIgnoreCase)) is >= 0 and var i
            ? (T)(object)i
            : null;
}

internal static class Names
{
    public static Names<LaplacianModel> Models { get; } = new("lossless", "lossy", "dc");

    public static Names<SecurityLevel> SecurityLevels { get; } = new("rideThrough", "smallSignal", "none");

    public static Names<ShareSearch> Methods { get; } = new("alternating", "global");

    public static Names<GainName> Gains { get; } = new("k1", "k2");
}
