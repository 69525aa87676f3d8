using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Tests.Reports;

public sealed class ReportTests
{
    [Theory]
    [InlineData("design wscc9", "good", "Secure in the first-order model, against 18 of 18 contingencies")]
    [InlineData("design two-area --model lossy --small-signal", "caution",
        "Secure in the first-order model, for small signals only")]
    [InlineData("design wscc9 --contingencies list.txt", "caution",
        "Secure in the first-order model, against 2 of 2 listed contingencies; the check is incomplete")]
    [InlineData("design synthetic120 --no-secure", "bad", "Not secure")]
    [InlineData("sweep wscc9 --max-links 0,1,3", "good", "All 3 designs are secure")]
    [InlineData("simulate named.m --design design.json --bus 2", "good", "The grid stays in synchronism")]
    [InlineData(
        "simulate wscc9 --design unstable.json", "bad", "The grid loses synchronism under the schedule, and under K2 held on")]
    [InlineData("network schedule companion.txt companion.txt", "caution", "Stable, but no faster than A alone")]
    [InlineData("network schedule shear.txt transposed.txt --dwell 0.1,0.2,0.3,0.1", "bad", "The network is not stable")]
    [InlineData("example five-node", "good", "Switching decays faster than either matrix alone")]
    [InlineData("network robustness companion.txt", "good", "Stable under every perturbation of norm 0.01 1/s")]
    [InlineData(
        "network robustness companion.txt --epsilon 0.2 --entries companion.txt --complex", "bad", "A complex perturbation")]
    public void The_verdict_is_in_plain_words(string command, string tone, string headline)
    {
        var verdict = Regex.Match(Runs.Of(command).Report, """(?s)class="verdict (\w+)">.*?<h2>(.*?)</h2>""");

        Assert.Equal(tone, verdict.Groups[1].Value);
        Assert.StartsWith(headline, TextOf(verdict.Groups[2].Value));
    }

    [Theory]
    // A Laplacian's least eigenvalue is 0, so K1 = I/2 gives −0.5 and ln 50 / 0.5 = 7.82 s, and K2 = −2·I gives +2.
    [InlineData("design wscc9", "K1 alone −0.5 7.82 s")]
    [InlineData("design wscc9", "K1 for 0.1 s, then K2 for 0.9 s, every 1 s.")]
    [InlineData("design wscc9", "Not checked Inertia (no machine data)")]
    [InlineData(
        "design two-area --model lossy --small-signal", "Transient stability was not tested.")]
    [InlineData("verify named.m --design unstable.json", "K2 held on alone is unstable")]
    [InlineData("verify named.m --design unstable.json", "at +2 1/s.")]
    [InlineData("verify named.m --design unstable.json", "Both, under the schedule +1.75 never")]
    // The paper's k = 3/7 and α = −18/7.
    [InlineData("example five-node", "the best share for this pair is 0.4286, at −2.571 1/s")]
    [InlineData("network schedule shear.txt transposed.txt --share 0.5 --period 10", "Switched −0.2175 1/s")]
    [InlineData("network robustness companion.txt", "from −2 1/s to −1.271 1/s")]
    public void It_gives_the_known_figures(string command, string expected) =>
        Assert.Contains(expected, TextOf(Runs.Of(command).Report));

    [Fact]
    public void A_design_that_fails_only_with_inertia_says_so()
    {
        // A stiff local K2 passes every contingency, and pumps a swing at the periods that the scan calls resonant.
        using var folder = new TempFolder();
        var design = JsonNode.Parse(Runs.Of("design wscc9 --machines case --latency 0.02").Run.Output)!;
        Results Verified() =>
            Results.Of("verify", "wscc9", "--small-signal", "--design", folder.Write("design.json", design.ToJsonString()));
        design["k2"] = JsonNode.Parse("[[1, 1, 10], [2, 2, 10], [3, 3, 10]]");
        var period = Verified().Run.Json.At("inertia.resonantPeriods")[0].EnumerateArray().Average(end => end.GetDouble());
        design["schedule"] = new JsonObject
        {
            ["share"] = 0.1,
            ["periodSeconds"] = period,
            ["dwellSeconds"] = new JsonArray(0.1 * period, 0.9 * period),
        };

        var results = Verified();

        results.Run.Exits(3);
        Assert.Matches(@"Not secure: unstable with inertia.* With inertia, a swing grows at \+[\d.]+ 1/s because the period",
            TextOf(results.Report));
    }

    [Fact]
    public void A_design_has_every_plot()
    {
        var plots = Regex.Matches(Runs.Of("design wscc9").Report, "aria-label=\"(.*?)\"").Select(match => match.Groups[1].Value);

        Assert.Superset(
            new HashSet<string>
            {
                "Eigenvalues", "Abscissa against share", "Schedule", "The worst contingencies", "Generator graph",
                "L (pu/rad)", "K1 (pu/rad)", "K2 (pu/rad)", "A = −D⁻¹(L + K1) (1/s)", "B = −D⁻¹(L + K2) (1/s)",
            },
            plots.ToHashSet());
    }

    [Fact]
    public void A_stored_document_gives_the_same_report_in_any_locale()
    {
        var (results, before) = (Runs.Of("design wscc9"), CultureInfo.CurrentCulture);
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NegativeSign) = (",", "~");
        CultureInfo.CurrentCulture = odd;
        try
        {
            var (stored, grid) = (results.Files["design.json"], CaseReader.Read("wscc9").Grid);
            var profile = DesignProfile.Of(grid, DesignDocument.Read(stored, ""), TestContext.Current.CancellationToken);
            Assert.Equal(results.Report, HtmlReport.OfDesign(stored, profile));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void A_bus_name_stays_text_in_a_spreadsheet()
    {
        var rows = Runs.Of("design named.m").Files["buses.csv"].Split('\n');

        Assert.Equal(
            ["1,1,<script>alert(1)</script>,1", "2,2,'=1+1,1", "3,3,\"\"\"><img src=x onerror=alert(1)>\",1"], rows[1..4]);
        var links = Runs.Of(Runs.Limited).Files["links.csv"];
        Assert.Contains(",'=1+1,", links);
        Assert.DoesNotContain(",=", links);
    }

    [Fact]
    public void A_report_on_400_generators_is_under_5_MB()
    {
        // A full gain of random signs and sizes is the worst for the patterns, and it fails after each outage listed.
        using var folder = new TempFolder();
        int[] buses = [.. Enumerable.Range(1, 400)];
        var (random, k2) = (new Random(1), new double[401, 401]);
        foreach (var (i, j) in buses.SelectMany(i => buses.Take(i).Select(j => (i, j))))
            k2[i, j] = k2[j, i] = (2 * random.Next(2) - 1) * Math.Round(Math.Pow(10, 2 - 5 * random.NextDouble()), 4);

        var results = Results.Of("verify", folder.Write("ring.m", Ring(buses)), "--small-signal",
            "--design", folder.Write("design.json", DesignText.Of(buses, (i, j) => k2[i, j])),
            "--contingencies", folder.Write("list.txt", string.Join('\n', buses.Take(12).Select(row => $"branch {row}"))));

        results.Run.Exits(3);
        Assert.Equal(400, Regex.Count(results.Report, "class=\"node\""));
        Assert.InRange(Encoding.UTF8.GetByteCount(results.Report), 100_000, 5_000_000);
    }

    /// <summary>What a reader sees, with one space between the elements.</summary>
    private static string TextOf(string html) =>
        Regex.Replace(WebUtility.HtmlDecode(Regex.Replace(html, "<[^>]*>", " ")), @"\s+", " ");

    private static string Ring(int[] buses)
    {
        string Table(string name, Func<int, string> row) => $"mpc.{name} = [\n{string.Join('\n', buses.Select(row))}\n];\n";
        return "function mpc = ring\nmpc.version = '2';\nmpc.baseMVA = 100;\n"
            + Table("bus", bus => $"{bus} {(bus == 1 ? 3 : 2)} 10 0 0 0 1 1 0 230 1 1.1 0.9")
            + Table("gen", bus => $"{bus} 10 0 100 -100 1 100 1 100 0")
            + Table("branch", bus => $"{bus} {bus % buses.Length + 1} 0 0.1 0 0 0 0 0 0 1 -360 360");
    }
}
