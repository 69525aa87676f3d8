using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GridResilience.Grids;
using GridResilience.Reports;
using GridResilience.Reports.Html;

namespace GridResilience.Tests.Reports;

public sealed class DampingReportTests
{
    [Theory]
    [InlineData(Runs.Harmful, "bad", "Unstable outside the band: .* The design is not secure")]
    [InlineData(Runs.InScenarios, "bad", "Not secure")]
    [InlineData(Runs.Uncontrolled, "good", "Needs no control")]
    [InlineData("simulate named.m --design harmful.json --fault 7 --duration 3", "good", "The grid stays in synchronism")]
    [InlineData("simulate two-area --dynamics typical --fault 6 --clear 1 --duration 3", "bad", "The grid loses synchronism")]
    public void The_verdict_is_in_plain_words(string command, string tone, string headline) =>
        Assert.Matches($"""(?s)class="verdict {tone}">.*?<h2>{headline}""", Runs.Of(command).Report);

    [Fact]
    public void The_four_controls_have_the_documents_figures()
    {
        var (json, text) = (Runs.Of(Runs.Verified).Run.Json, TextOf(Runs.Of(Runs.Verified).Report));

        Assert.All([("open", "No control"), ("local", "Local gain"), ("static", "Static gain"),
            ("switched", "Schedule")], control =>
            Assert.Matches(string.Create(CultureInfo.InvariantCulture,
                $@"{control.Item2}( \(best\))? {100 * json.Number($"damping.{control.Item1}.worst"):F2}% at worst")
                    .Replace("-", "−"), text));
        Assert.Contains("typical dynamics, not the grid's own", text);
    }

    [Theory]
    [InlineData(Runs.Verified, "Modes of the intact grid|The weakest mode's shape|Damping by contingency|Rotor angles|"
        + "Each actuator's power|The links of K1|The links of K2")]
    [InlineData(Runs.Attacked, "Cut|Invert|Delay|Forge|Schedule, budget 1|Schedule, budget 2")]
    [InlineData("simulate named.m --design harmful.json --fault 7 --duration 3", "Rotor angles|Speeds|Voltages|Actuators")]
    public void A_report_has_its_plots(string command, string titles) => Assert.All(titles.Split('|'),
        title => Assert.Contains($"aria-label=\"{title}", WebUtility.HtmlDecode(Runs.Of(command).Report)));

    [Fact]
    public void Each_margin_stands_under_its_own_heading_when_sampling_limits_the_gain() => Assert.Matches(
        "<h3>Gain</h3><ul><li>The gain margin[^<]* Sampled once.*<h3>Delay</h3><ul><li>The delay margin",
        Runs.Of("damp two-area --actuators 8:100 --contingencies branches --faults 1 --control static").Report);

    [Fact]
    public void Each_mesh_has_its_own_link_in_its_own_colour() => Assert.Equal([Pen.First.Colour, Pen.Second.Colour],
        Regex.Matches(Runs.Of(Runs.Verified).Report, """class="link"[^>]*stroke="(#\w+)""").Select(link => link.Groups[1].Value));

    [Fact]
    public void Without_an_actuator_only_the_grid_is_shown() =>
        Assert.DoesNotMatch("Static gain|Under the schedule|Gains and links", Runs.Of(Runs.Uncontrolled).Report);

    [Fact]
    public void A_bus_name_stays_text()
    {
        var report = Runs.Of(Runs.Harmful).Report;

        Assert.DoesNotMatch("<script|<img", report);
        Assert.All([Runs.Script, Runs.Image], name => Assert.Contains(name, WebUtility.HtmlDecode(report)));
    }

    [Fact]
    public void A_large_grid_is_merged_into_a_sketch_of_the_same_shape_that_keeps_the_equipment()
    {
        var ring = new Grid(100, Enumerable.Range(1, 5000).Select(bus => new Bus(bus, bus == 1 ? BusType.Reference : BusType.PQ)),
            [new Generator(1)], Enumerable.Range(1, 5000).Select(bus => new Branch(bus, bus % 5000 + 1, 0, 0.1)));

        var sketch = GridSketch.Of(ring, [17, 18, 4000]);

        Assert.Equal([17, 18, 4000], sketch.Buses[..3]);
        Assert.Equal((200, 200, false), (sketch.Buses.Length, sketch.Edges.Length, sketch.IsWhole));
        Assert.All(sketch.Edges.SelectMany(edge => new[] { edge.First, edge.Second }).CountBy(bus => bus), bus =>
            Assert.Equal(2, bus.Value));
    }

    [Fact]
    public void A_report_on_400_machines_and_3000_outages_is_under_1_MB()
    {
        var (document, random) = (JsonNode.Parse(Runs.Of(Runs.Verified).Run.Output)!, new Random(1));
        JsonNode Many(int count, Func<int, FormattableString> item) =>
            JsonNode.Parse(
                $"[{string.Join(", ", Enumerable.Range(1, count).Select(k => FormattableString.Invariant(item(k))))}]")!;
        double Ratio() => 0.03 + 0.1 * random.NextDouble();
        document["actuators"] = Many(20, k => $$"""{ "bus": {{97 * k}}, "ratingMw": 100 }""");
        foreach (var gain in (string[])["k1", "k2", "static"])
            document["gainsMwPerHz"]![gain] = Many(20, k => $"[{97 * k}, {random.Next(1, 2000)}, {random.Next(2000)}]");
        foreach (var modes in (string[])["open", "switched"])
            document["intactModes"]![modes] = Many(400, _ => $"[{0.2 + 1.8 * random.NextDouble()}, {Ratio()}]");
        document["contingencies"] = Many(3000, k => $$"""
            { "name": "branch {{k}}", "targeted": true,
              "open": {{Ratio()}}, "local": {{Ratio()}}, "static": {{Ratio()}}, "switched": {{Ratio()}} }
            """);
        document["weakestMode"]!["units"] =
            Many(30, k => $$"""{ "bus": {{61 * k}}, "id": "G1", "amplitude": {{1.0 / k}}, "phaseDegrees": {{k % 2 * -170}} }""");
        document["worstFault"]!["actuatorMw"] =
            Many(20, k => $"{Many(400, t => $"{100 * Math.Sin(0.2 * t + k) * Math.Exp(-0.002 * k * t)}")}");
        var mesh = new Grid(100, Enumerable.Range(1, 2000).Select(bus => new Bus(bus, bus == 1 ? BusType.Reference : BusType.PQ)),
            [new Generator(1)],
            Enumerable.Range(1, 3900)
                .Select(k => k < 2000 ? new Branch(k, k + 1, 0, 0.1) : new Branch(k - 1999, k - 1949, 0, 0.1)));

        Assert.InRange(HtmlReport.OfDamping(document.ToJsonString(), mesh).Length, 1e5, 1e6);
    }

    private static string TextOf(string html) =>
        Regex.Replace(WebUtility.HtmlDecode(Regex.Replace(html, "<[^>]*>", " ")), @"\s+", " ");
}
