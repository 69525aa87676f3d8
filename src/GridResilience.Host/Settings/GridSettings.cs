using GridResilience.Design;
using GridResilience.Matpower;

namespace GridResilience.Host.Settings;

/// <summary>The settings that can differ by grid.</summary>
internal record GridSettings
{
    public DesignOptions Design { get; init; } = new() { Headroom = 0.5 };

    /// <summary>As <c>--k1</c>.</summary>
    public string? K1File { get; init; }

    /// <summary>As <c>--contingencies</c>.</summary>
    public string? ContingenciesFile { get; init; }

    public MachineSettings Machines { get; init; } = new();

    public EquipmentSettings Equipment { get; init; } = new();

    /// <summary>The least notice that controllers get of a change, other than a fall back to K1.</summary>
    public double LeadSeconds { get; init; } = 5;

    /// <summary>A secure design is replaced when its decay rate is below the new one's by more than this share.</summary>
    public double ReplaceShare { get; init; } = 0.05;

    public double RunLimitSeconds { get; init; } = 300;

    public double StaleSeconds { get; init; } = 900;

    /// <summary>The design options as they were configured, to notice that they have changed since a design was made.</summary>
    internal string DesignKey { get; init; } = "";
}

/// <summary>As <c>--machines</c>, <c>--inertia</c>, <c>--droop</c> and <c>--frequency</c>.</summary>
internal sealed record MachineSettings
{
    public string? Source { get; init; }

    public double? InertiaSeconds { get; init; }

    public double? Droop { get; init; }

    public double? FrequencyHz { get; init; }

    internal MachineRequest Request => new(string.IsNullOrEmpty(Source) ? null : Source, InertiaSeconds, Droop, FrequencyHz);
}

/// <summary>As <c>--max-links</c>, <c>--max-gain</c>, <c>--links</c> and <c>--controlled</c>.</summary>
internal sealed record EquipmentSettings
{
    public int? MaxLinks { get; init; }

    public double? MaxGain { get; init; }

    public string? LinksFile { get; init; }

    public string? ControlledFile { get; init; }
}
