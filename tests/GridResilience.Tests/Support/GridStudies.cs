using System.Collections.Concurrent;
using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Studies;

namespace GridResilience.Tests.Support;

/// <summary>The library's jobs, under the running test's cancellation.</summary>
internal static class GridStudies
{
    private static readonly ConcurrentDictionary<(string, SecurityLevel), Lazy<StudyResult>> PublicDesigns = new();

    public static DesignOptions SmallSignal { get; } = new() { Security = SecurityLevel.SmallSignal };

    public static DesignOptions NoSecure { get; } = new() { Security = SecurityLevel.None };

    public static Grid PublicGrid(string name) => CaseReader.Read(Prerequisite.PublicCase($"matpower/{name}.m")).Grid;

    /// <summary>The design of a public case, made once for all tests.</summary>
    public static StudyResult PublicDesign(string name, SecurityLevel security)
    {
        var grid = PublicGrid(name);
        return PublicDesigns.GetOrAdd((name, security), _ =>
            new(() => Study.Design(grid, new DesignOptions { Security = security }))).Value;
    }

    public static StudyResult Designed(this Grid grid, DesignOptions? options = null) =>
        Study.Design(grid, options, null, TestContext.Current.CancellationToken);

    public static StudyResult Verified(this Grid grid, SwitchingDesign design, VerifyOptions? options = null) =>
        Study.Verify(grid, design, options, null, TestContext.Current.CancellationToken);

    public static GridModel Reduced(this Grid grid, LaplacianModel model = LaplacianModel.Lossless) =>
        GridModel.Of(new Network(grid), model, []);
}
