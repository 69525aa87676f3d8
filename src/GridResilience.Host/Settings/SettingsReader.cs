using GridResilience.Design;
using GridResilience.Matpower;
using Microsoft.Extensions.Configuration;

namespace GridResilience.Host.Settings;

/// <summary>
/// Reads and checks the configuration. A misspelt setting is an error, since it would leave a default in force.
/// </summary>
internal static class SettingsReader
{
    public const string Section = "GridResilience";
    private const int ShortestKey = 16;
    private const double Day = 86_400;

    /// <exception cref="InputException">A setting is unknown or out of range.</exception>
    public static ServiceSettings Read(IConfiguration configuration)
    {
        var section = WithoutNulls(configuration as IConfigurationSection ?? configuration.GetSection(Section));
        SettingsShape.Check(section, typeof(ServiceSettings));
        var settings = (ServiceSettings)DesignSettings.Completed(Bound(section, new ServiceSettings()), section);
        CheckService(settings, section.Path);
        CheckGrid(settings, section.Path);
        Require(settings.Pmu is null, section.Path + ":Pmu", "belongs to one grid. Put it under Grids:NAME.");
        CheckAccess(settings.Access, section.Path + ":Access");
        if (settings.Cluster is { } cluster) CheckCluster(cluster, section.Path + ":Cluster");
        if (settings.Delivery.Mqtt is { } broker) CheckBroker(broker, section.Path + ":Delivery:Mqtt");
        else settings = settings with { Deliver = false };
        foreach (var grid in section.GetSection(nameof(settings.Grids)).GetChildren())
        {
            Require(GridName.IsValid(grid.Key), grid.Path, "is not a grid. " + GridName.Rule);
            settings.Grids[grid.Key] = DesignSettings.Completed(Bound(grid, Inherited(settings)), section, grid);
            CheckGrid(settings.Grids[grid.Key], grid.Path);
            Require(!settings.Grids[grid.Key].IsDamping
                || !DesignSettings.AngleSettings.Any(name => grid.GetSection(name).Exists()),
                grid.Path + ":Damping", $"cannot be combined with {string.Join(", ", DesignSettings.AngleSettings)}.");
            Require(!settings.Grids[grid.Key].Deliver || settings.Delivery.Mqtt is not null, grid.Path + ":Deliver",
                "needs a broker. Set Delivery:Mqtt:Host.");
        }
        return settings with { DataDirectory = Path.GetFullPath(settings.DataDirectory) };
    }

    /// <summary>A null stands for a setting that is not given. The binder would make it zero.</summary>
    private static IConfigurationSection WithoutNulls(IConfigurationSection section) => new ConfigurationBuilder()
        .AddInMemoryCollection(section.AsEnumerable().Where(setting => setting.Value is not null)).Build()
        .GetSection(section.Path);

    private static T Bound<T>(IConfigurationSection section, T settings)
    {
        section.Bind(settings);
        return settings;
    }

    /// <summary>Binding changes an object in place, so each grid gets its own copy of each group.</summary>
    private static GridSettings Inherited(GridSettings defaults) => defaults with
    {
        Design = defaults.Design with { },
        Machines = defaults.Machines with { },
        Equipment = defaults.Equipment with { },
        Damping = defaults.Damping is { } damping ? damping with { } : null,
    };

    private static void CheckService(ServiceSettings settings, string path)
    {
        Require(
            !string.IsNullOrWhiteSpace(settings.DataDirectory), path + ":DataDirectory", "must name a folder. Give --data DIR.");
        Within(settings.Limits.SnapshotBytes, 1, ReadLimits.FileBytes, path + ":Limits:SnapshotBytes");
        Within(settings.Limits.Grids, 1, 1000, path + ":Limits:Grids");
        Within(settings.Limits.QueuedRuns, 1, 1000, path + ":Limits:QueuedRuns");
        Within(settings.Limits.EventClients, 1, 10_000, path + ":Limits:EventClients");
        Within(settings.Retention.Days, 0.001, 36_500, path + ":Retention:Days");
        Within(settings.Retention.Megabytes, 0.1, 1e7, path + ":Retention:Megabytes");
        Within(settings.Retention.AuditDays, 1, 36_500, path + ":Retention:AuditDays");
        Within(settings.Inbox.SettleSeconds, 0.1, Day, path + ":Inbox:SettleSeconds");
        Within(settings.Inbox.PatienceSeconds, 0, Day, path + ":Inbox:PatienceSeconds");
    }

    private static void CheckGrid(GridSettings grid, string path)
    {
        Within(grid.LeadSeconds, 0, Day, path + ":LeadSeconds");
        Within(grid.ReplaceShare, 0, 1, path + ":ReplaceShare");
        Within(grid.RunLimitSeconds, 0.001, Day, path + ":RunLimitSeconds");
        Within(grid.StaleSeconds, 1, 365 * Day, path + ":StaleSeconds");
        Within(grid.VerifySeconds, 0.001, Day, path + ":VerifySeconds");
        Within(grid.LeaseSeconds, 2, 365 * Day, path + ":LeaseSeconds");
        Within(grid.AlarmClearSeconds, 0, Day, path + ":AlarmClearSeconds");
        if (grid.Pmu is { } pmu) CheckPmu(pmu, path + ":Pmu");
        Require(grid.Design.Security != SecurityLevel.None, path + ":Design:Security",
            "cannot be None, since the service publishes only secure designs.");
        try
        {
            grid.Design.Validate();
            grid.Machines.Request.Validate();
        }
        catch (InputException fault)
        {
            throw new InputException(
                $"The design settings under {path} are at fault. {SettingNames.Spell(fault.Message, grid)}", fault);
        }
    }

    private static void CheckPmu(PmuSettings pmu, string path)
    {
        Require(pmu.Streams.Count is > 0 and <= PmuSettings.MostStreams, path + ":Streams",
            Invariant($"must list from 1 to {PmuSettings.MostStreams} addresses, such as tcp://HOST:PORT/IDCODE."));
        Within(pmu.WindowSeconds, 180, 3600, path + ":WindowSeconds");
        Within(pmu.EverySeconds, 5, pmu.WindowSeconds, path + ":EverySeconds");
        Within(pmu.LostSeconds, 1, Day, path + ":LostSeconds");
        try
        {
            Require(pmu.Addresses().Distinct().Count() == pmu.Streams.Count, path + ":Streams", "repeats an address.");
            pmu.Rules();
        }
        catch (InputException fault)
        {
            var cause = fault.Message.Replace("`Columns`", nameof(pmu.Channels), StringComparison.Ordinal);
            throw new InputException($"The settings under {path} are at fault. {cause}", fault);
        }
    }

    private static void CheckAccess(AccessSettings access, string path)
    {
        var seen = new HashSet<string>();
        foreach (var (list, keys) in Role.All.Select(role => (role.Setting, role.Keys(access))))
        {
            foreach (var key in keys.Values)
            {
                Require(key is { Length: >= ShortestKey } && key.All(c => c is > ' ' and <= '~'), $"{path}:{list}",
                    $"holds a weak key. A key has {ShortestKey} or more ASCII characters and no space: openssl rand -hex 24");
                Require(seen.Add(key), $"{path}:{list}", "repeats a key. Give each holder its own.");
            }
        }
        foreach (var host in access.AllowedHosts)
        {
            Require(Uri.CheckHostName(host) != UriHostNameType.Unknown, path + ":AllowedHosts",
                "must list host names such as gridres.example.org, with no scheme, port or wildcard.");
        }
    }

    private static void CheckBroker(MqttSettings broker, string path)
    {
        Require(Uri.CheckHostName(broker.Host) != UriHostNameType.Unknown, path + ":Host",
            "must be the broker's name or address, with no scheme or port.");
        Within(broker.Port ?? 1, 1, 65_535, path + ":Port");
        Require(broker.Password is null || broker.Username is not null, path + ":Password", "needs a Username.");
        Require(broker.Tls != false || (broker.CaFile ?? broker.CertificateFile) is null, path + ":Tls",
            "is false, and a certificate is given. Leave out one of them.");
        broker.ClientOptions();
    }

    private static void CheckCluster(ClusterSettings cluster, string path)
    {
        try
        {
            cluster.Options().ConnectOptions();
        }
        catch (InputException fault)
        {
            throw new InputException($"The settings under {path} are at fault. {Log.Printable(fault.Message)}", fault);
        }
    }

    private static void Within(double value, double least, double most, string path) =>
        Require(value >= least && value <= most, path, Invariant($"is {value}, and must be from {least} to {most}."));

    private static void Require(bool condition, string path, string fault)
    {
        if (!condition) throw new InputException($"The setting {Log.Printable(path)} {fault}");
    }
}
