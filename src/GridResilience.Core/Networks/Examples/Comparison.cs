namespace GridResilience.Networks;

/// <summary>A figure that we computed, beside the one that the paper prints, if it prints one.</summary>
internal sealed record Comparison(string Figure, double Ours, double? Paper = null)
{
    /// <summary>The four figures that the paper gives for each design.</summary>
    public static Comparison[] Of(
        string name, NetworkDesign design, double abscissaOfB, double share, double switched, int? entries) =>
    [
        new($"{name}: non-zero entries of B", Entry.NonZeroIn(design.B).Length, entries),
        new($"{name}: abscissa of B", design.Schedule.AbscissaOfB, abscissaOfB),
        new($"{name}: share of A", design.Schedule.Chosen.Share, share),
        new($"{name}: switched abscissa", design.Schedule.Chosen.Abscissa, switched),
    ];
}

/// <summary>One of the paper's examples, run afresh.</summary>
/// <param name="Name">As it is typed.</param>
/// <param name="Design">The design that the example is about.</param>
/// <param name="Figures">Ours beside the paper's.</param>
/// <param name="Notes">What is ours, and where the two differ.</param>
/// <param name="Formation">The simulation, in the example that has one.</param>
internal sealed record Example(
    string Name, NetworkDesign Design, Comparison[] Figures, string[] Notes, Formation? Formation = null);
