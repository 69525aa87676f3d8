using System.Globalization;
using GridResilience.FullModel;
using GridResilience.Matpower;

namespace GridResilience.Reports;

/// <summary>The scenarios as users type them, on the command line or in the service's settings.</summary>
internal static class ScenarioLists
{
    /// <summary>A set with whichever of its parts are given anew.</summary>
    /// <param name="set">What stays where a part is null.</param>
    /// <param name="scales">Such as <c>1,0.7</c>.</param>
    /// <param name="loads">Such as <c>impedance,mixed</c>.</param>
    /// <param name="path">The list of further cases.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InputException">A list or a file is at fault.</exception>
    public static ScenarioSet Read(ScenarioSet set, string? scales, string? loads, string? path, CancellationToken cancellation)
    {
        static string[] Items(string list) => list.Split(',', StringSplitOptions.TrimEntries);
        set = set with
        {
            Scales = scales is null ? set.Scales : Array.ConvertAll(Items(scales), item =>
                double.TryParse(item, NumberStyles.Float, CultureInfo.InvariantCulture, out var scale) ? scale
                : throw new InputException($"`Scale` has '{TextFile.Excerpt(item)}'. Give factors with a decimal point and "
                    + "commas between them, such as 1,0.7,1.05.")),
            Loads = loads is null ? set.Loads : Array.ConvertAll(Items(loads), item => PlantOutput.Loads.Parse(item)
                ?? throw new InputException(
                    $"`Loads` has '{TextFile.Excerpt(item)}'. Give {PlantOutput.Loads.List}, with commas between them.")),
        };
        set.Validate();
        if (path is null) return set;
        set.RequireAtMostLimit(ScenarioFile.Count(path));
        (set = set with { Cases = ScenarioFile.Read(path, cancellation) }).Validate();
        return set;
    }
}
