using GridResilience.Host.Settings;
using Microsoft.Extensions.Configuration;

namespace GridResilience.Host.Tests;

public class SettingsTests
{
    [Theory]
    [InlineData("DataDirectory= ", "GridResilience:DataDirectory must name")]
    [InlineData("LeedSeconds=3", "LeedSeconds is unknown. Here there are:")]
    [InlineData("Grids:north:Design:Margn=1", "Grids:north:Design:Margn is unknown")]
    [InlineData("Grids:north:Limits:Grids=1", "Grids:north:Limits is unknown")]
    [InlineData("Grids:a b:LeadSeconds=1", "is not a grid")]
    [InlineData("Grids:north:ReplaceShare=5", "Grids:north:ReplaceShare is 5, and must be from 0 to 1")]
    [InlineData("StaleSeconds=NaN", "StaleSeconds is NaN")]
    [InlineData("Design:Margin=0,5", "Margin must be a number")]
    [InlineData("Design:Margin=-1", "under GridResilience are at fault. Design:Margin is -1")]
    [InlineData("Grids:north:Machines:Droop=0.04", "only on machine data")]
    [InlineData("Machines:Source=missing.dyr", "missing.dyr")]
    [InlineData("Design:Security=None", "only secure designs")]
    [InlineData("Design:Model=7", "one of Lossless, Lossy, Dc")]
    [InlineData("ContingenciesFile=missing.txt", "missing.txt")]
    [InlineData("Limits:Grids=1.5", "must be a whole number")]
    [InlineData("Access:WriteKeys=secret-0123456789abcdef", "WriteKeys must be a list or a group")]
    [InlineData("Access:WriteKeys:desk=secret", "weak key")]
    [InlineData("Access:AllowedHosts:0=*", "no scheme, port or wildcard")]
    [InlineData("Access:FeedKeys:estimator=secret", "FeedKeys holds a weak key")]
    [InlineData("Grids:north:Approval=manual", "one of Automatic, Operator")]
    [InlineData("Grids:north:Deliver=true", "needs a broker")]
    [InlineData("Delivery:Mqtt:Password=secret", "Mqtt:Host must be")]
    [InlineData("Delivery:Mqtt:Host=mqtt://localhost", "no scheme or port")]
    [InlineData("Grids:north:Damping:Target=5", "under GridResilience:Grids:north:Damping are at fault. Damping:Target is 5")]
    [InlineData("Grids:north:Damping:Actuators=7", "Damping:Actuators has '7'")]
    [InlineData("Grids:north:Damping:Dynamics=missing.dyr", "missing.dyr")]
    [InlineData("Grids:north:Damping:Latency=1", "LatencySeconds")]
    public void A_setting_at_fault_is_named_and_no_key_is_quoted(string setting, string message)
    {
        var configuration = new ConfigurationBuilder()
            .AddInMemoryCollection(Service.Configured("DataDirectory=data")).AddInMemoryCollection(Service.Configured(setting))
            .Build();
        var fault = Assert.Throws<InputException>(() => SettingsReader.Read(configuration));
        Assert.Contains(message, fault.Message);
        Assert.DoesNotContain("secret", fault.ToString());
    }

    [Fact]
    public void Flags_override_the_file_and_loopback_is_the_default()
    {
        using var folder = new TempFolder();
        var file = folder.Write("gridres.json", """
            // Comments are allowed.
            { "GridResilience": { "DataDirectory": "old", "LeadSeconds": 9, "Grids": { "north": { "StaleSeconds": 60 } }, } }
            """);
        using var configuration = new ConfigurationManager();
        ServeConfiguration.Fill(configuration, new ServeOptions(folder.Root, ConfigFile: file));
        var settings = SettingsReader.Read(configuration);
        Assert.Equal((folder.Root, "http://127.0.0.1:5080"), (settings.DataDirectory, configuration["urls"]));
        Assert.Equal((9, 60, 900),
            (settings.For("north").LeadSeconds, settings.For("north").StaleSeconds, settings.For("south").StaleSeconds));
    }

    [Fact]
    public void Nulls_and_empty_groups_leave_the_defaults()
    {
        using var folder = new TempFolder();
        var file = folder.Write("gridres.json", """
            { "GridResilience": { "Design": { "Headroom": null }, "Limits": {}, "Inbox": null, "Grids": { "north": {} },
                                  "Access": { "ReadKeys": [], "AllowedHosts": [] } } }
            """);
        using var configuration = new ConfigurationManager();
        ServeConfiguration.Fill(configuration, new ServeOptions(folder.Root, ConfigFile: file));
        var settings = SettingsReader.Read(configuration);
        Assert.Equal((0.5, 64, 2), (settings.For("north").Design.Headroom, settings.Limits.Grids, settings.Inbox.SettleSeconds));
        Assert.Empty(settings.Access.AllowedHosts);
    }

    [Theory]
    [InlineData("{\n\"GridResilience\": secret }", "line 2")]
    [InlineData("""{ "LeadSeconds": 3 }""", "\"LeadSeconds\" is unknown")]
    [InlineData("[1]", "must be an object")]
    [InlineData("""{ "Kestrel": { "Endpoints": { "A": { "Url": "http://127.0.0.1:0" } } } }""", "--urls conflicts")]
    public void A_file_at_fault_is_refused(string json, string message)
    {
        using var folder = new TempFolder();
        using var configuration = new ConfigurationManager();
        var options = new ServeOptions("data", "http://127.0.0.1:0", folder.Write("gridres.json", json));
        Assert.Contains(message, Assert.Throws<InputException>(() => ServeConfiguration.Fill(configuration, options)).Message);
    }
}
