using System.Text.Json.Serialization;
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

    /// <summary>Makes it a damping grid, for which the settings above do not count.</summary>
    public DampingSettings? Damping { get; init; }

    /// <summary>Has the grid's modes measured all the time.</summary>
    public PmuSettings? Pmu { get; init; }

    /// <summary>The least notice that controllers get of a change, other than a fallback.</summary>
    public double LeadSeconds { get; init; } = 5;

    /// <summary>A secure design is replaced when its decay rate is below the new one's by more than this share.</summary>
    public double ReplaceShare { get; init; } = 0.05;

    public double RunLimitSeconds { get; init; } = 300;

    public double StaleSeconds { get; init; } = 900;

    /// <summary>Whether a stale grid goes on switching.</summary>
    public bool SwitchWhenStale { get; init; }

    /// <summary>The longest that links stay on while a snapshot waits for its verdict.</summary>
    public double VerifySeconds { get; init; } = 60;

    /// <summary>How long a controller may follow a schedule without hearing from the service.</summary>
    public double LeaseSeconds { get; init; } = 60;

    /// <summary>How long a condition must stay away before its alarm clears.</summary>
    public double AlarmClearSeconds { get; init; } = 30;

    /// <summary>Whether a snapshot of another network is taken for the rebuilt grid, with no request.</summary>
    public bool AcceptRebuilt { get; init; }

    public ApprovalMode Approval { get; init; }

    /// <summary>Whether the schedule goes to the broker, and changes wait for acknowledgements. False if there is none.</summary>
    public bool Deliver { get; init; } = true;

    internal bool IsDamping => Damping is not null;

    internal string Kind => IsDamping ? "damping" : "angle";

    /// <summary>The design options as they were configured, to notice that they have changed since a design was made.</summary>
    internal string DesignKey { get; init; } = "";

    /// <summary>The file of the units' models, if they come from one. It alone may change while the service runs.</summary>
    internal string? DynamicsPath { get; init; }

    /// <summary>The same settings with one version of that file, so that a study does not read another.</summary>
    internal GridSettings WithDynamics(byte[] content) => Damping is { } damping
        ? this with { Damping = damping with { DynamicsContent = content } }
        : this with { Machines = Machines with { Content = content } };

    /// <summary>The same settings, for a design that must leave some links out.</summary>
    internal GridSettings WithoutLinks(IReadOnlyList<(long Actuator, long Sensor)> links) =>
        Damping is { } damping && links.Count > 0
        ? this with { Damping = damping with { Options = damping.Options with { ExcludedLinks = links } } }
        : this;
}

[JsonConverter(typeof(CamelCaseEnum<ApprovalMode>))]
internal enum ApprovalMode { Automatic, Operator }

/// <summary>As <c>--machines</c>, <c>--inertia</c>, <c>--droop</c> and <c>--frequency</c>.</summary>
internal sealed record MachineSettings
{
    public string? Source { get; init; }

    public double? InertiaSeconds { get; init; }

    public double? Droop { get; init; }

    public double? FrequencyHz { get; init; }

    /// <summary>The version of the file <see cref="Source"/> that a run has stored.</summary>
    internal byte[]? Content { get; init; }

    internal MachineRequest Request =>
        new(string.IsNullOrEmpty(Source) ? null : Source, InertiaSeconds, Droop, FrequencyHz) { Content = Content };
}

/// <summary>As <c>--max-links</c>, <c>--max-gain</c>, <c>--links</c> and <c>--controlled</c>.</summary>
internal sealed record EquipmentSettings
{
    public int? MaxLinks { get; init; }

    public double? MaxGain { get; init; }

    public string? LinksFile { get; init; }

    public string? ControlledFile { get; init; }
}
