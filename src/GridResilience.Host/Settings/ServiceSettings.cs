namespace GridResilience.Host.Settings;

/// <summary>The <c>GridResilience</c> section of the configuration. What it inherits is the default for every grid.</summary>
internal sealed record ServiceSettings : GridSettings
{
    public string DataDirectory { get; init; } = "";

    public Dictionary<string, GridSettings> Grids { get; init; } = new(GridName.Comparer);

    public LimitSettings Limits { get; init; } = new();

    public RetentionSettings Retention { get; init; } = new();

    public InboxSettings Inbox { get; init; } = new();

    public AccessSettings Access { get; init; } = new();

    public DeliverySettings Delivery { get; init; } = new();

    /// <summary>Null if all work is done in this process.</summary>
    public ClusterSettings? Cluster { get; init; }

    public GridSettings For(string grid) => Grids.GetValueOrDefault(grid, this);
}

internal sealed record LimitSettings
{
    public int SnapshotBytes { get; init; } = 32_000_000;

    public int Grids { get; init; } = 64;

    /// <summary>Runs that wait, over all grids. A grid has at most one.</summary>
    public int QueuedRuns { get; init; } = 32;

    public int EventClients { get; init; } = 100;
}

internal sealed record RetentionSettings
{
    public double Days { get; init; } = 90;

    public double Megabytes { get; init; } = 2000;

    public double AuditDays { get; init; } = 3650;
}

internal sealed record InboxSettings
{
    /// <summary>How long a file must stay unchanged before it is read.</summary>
    public double SettleSeconds { get; init; } = 2;

    /// <summary>The same for a file that is not a whole case, which may be a copy that has stalled.</summary>
    public double PatienceSeconds { get; init; } = 30;
}

/// <summary>A class, since a record would print its keys.</summary>
internal sealed class AccessSettings
{
    /// <summary>Keys by the name of their holder.</summary>
    public Dictionary<string, string> ReadKeys { get; } = [];

    /// <summary>Keys by the name of their holder. They read as well.</summary>
    public Dictionary<string, string> WriteKeys { get; } = [];

    /// <summary>Keys that may only send snapshots.</summary>
    public Dictionary<string, string> FeedKeys { get; } = [];

    /// <summary>Keys that read, acknowledge and decide.</summary>
    public Dictionary<string, string> OperatorKeys { get; } = [];

    /// <summary>The DNS names by which clients reach the service.</summary>
    public List<string> AllowedHosts { get; } = [];
}
