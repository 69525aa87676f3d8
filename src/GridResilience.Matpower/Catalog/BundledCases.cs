namespace GridResilience.Matpower;

/// <summary>The cases under <c>cases/</c>, which are embedded in this assembly.</summary>
internal static class BundledCases
{
    public static IReadOnlyList<(string Name, string Description)> All { get; } =
    [
        ("wscc9", "The WSCC three-machine system of Anderson and Fouad"),
        ("two-area", "Two areas that swing against each other over a weak tie"),
        ("synthetic120", "A seeded 345/138 kV grid, the size of the IEEE 118-bus case"),
    ];

    /// <summary>The file's bytes, or null if no bundled case has this name.</summary>
    public static byte[]? Content(string name)
    {
        using var stream = typeof(BundledCases).Assembly.GetManifestResourceStream(name + ".m");
        if (stream is null) return null;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        return content;
    }
}
