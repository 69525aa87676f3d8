using System.Globalization;
using System.Text.Json;
using Json.Schema;

namespace GridResilience.Tests.Measurement;

/// <summary>
/// One ringdown, of 0.8 Hz and 4%, in the layouts that people export. It runs past midnight at the end of January.
/// </summary>
public sealed class TableTests : IDisposable
{
    private const double Hz = 0.8, Damping = 0.04;
    private static readonly DateTime Start = new(2024, 1, 31, 23, 59, 50);
    private readonly TempFolder _folder = new();

    private static readonly Dictionary<string, (string Header, Func<double, FormattableString> Row, string Kind)> Layouts = new()
    {
        ["plain"] = ("time,hz", t => $"{t:F4},{F(t):F6}", "frequency"),
        ["no header"] = ("", t => $"{t:F4} {F(t):F6}", "signal"),
        ["a commented header"] = ("# time freq", t => $"{t:F4} {F(t):F6}", "frequency"),
        ["times of two decimals"] = ("t;f", t => $"{t:F2};{F(t):F6}", "frequency"),
        ["a title, and rows of kinds and units"] = (
            "Exported 2024-02-01\nTime,N,N,N,N\nT,VM,VA,IM,IA\nsec,KV,DEG,AMP,DEG\n12/31/1899,Ln:1,Ln:1,Ln:1,Ln:1",
            t => $"{t:F3},230.1,{Angle(t):F5},{400 + 9 * Math.Sin(9 * t):F2},{170 * Math.Sin(t):F2}", "angle"),
        ["single quotes"] = ("'Time' '4|BIG HILL  230.' '5|A, B'", t => $"{t:F4}  {F(t):F6} {-F(t):F6}", "signal"),
        ["buses as names"] = ("Time,1,2", t => $"{t:F4},{F(t):F6},{-F(t):F6}", "signal"),
        ["a row number first"] = (",time (ms),Frequency [Hz]", t => $"{t * 30:F0},{1000 * t:F0},{F(t):F6}", "frequency"),
        ["wrapped degrees with no name"] = ("time,x", t => $"{t:F4},{Angle(t):F5}", "angle"),
        ["wrapped radians"] = ("time\tVoltageAng", t => $"{t:F4}\t{double.DegreesToRadians(Angle(t)):F7}", "angle"),
        ["angles from 0 to 360"] = ("time|angle (deg)", t => $"{t:F4}|{Angle(t) + 180:F5}", "angle"),
        ["a frozen frequency"] = ("time,freq,angle_deg", t => $"{t:F4},60.000,{Angle(t):F5}", "angle"),
        ["ISO dates"] =
            ("Timestamp,TermID,Frequency,DFDT", t => $"{At(t):yyyy-MM-ddTHH:mm:ss.fff}Z,1,{F(t):F6},{t % 1:F2}", "frequency"),
        ["American dates"] = ("\"Date, time\",\"F\"", t => $"\"{At(t):M/d/yyyy h:mm:ss.fff tt}\",\"{F(t):F6}\"", "frequency"),
        ["a date and a time"] = ("Date;Time;f", t => $"{At(t):dd.MM.yyyy};{At(t):HH:mm:ss,fff};{F(t):F6}", "frequency"),
        ["the time of day"] = ("Time,f", t => $"{At(t):HH:mm:ss.fff},{F(t):F6}", "frequency"),
        ["seconds since 1970"] = ("time,f", t => $"{1_706_745_590 + t:F3},{F(t):F6}", "frequency"),
        ["milliseconds since 1970"] = ("time,f", t => $"{1_706_745_590_000 + 1000 * t:F0},{F(t):F6}", "frequency"),
        ["a spreadsheet's days"] = ("time,f", t => $"{45_322 + t / 86_400:F10},{F(t):F6}", "frequency"),
        ["zeros and words for gaps"] =
            ("time,f", t => $"{t:F4},{(Frame(t) % 50) switch { 9 => "0", 20 => "NaN", 30 => "", _ => F(t) }}", "frequency"),
        ["a label"] = ("time,Station,f", t => $"{t:F4},{(t == 0 ? "A;B" : "A")},{F(t):F6}", "frequency"),
        ["a status word"] =
            ("time,f,Status", t => $"{t:F4},{(Frame(t) % 40 is 8 or 9 ? "60.3,32768" : Invariant($"{F(t)},0"))}", "frequency"),
    };

    public static TheoryData<string> Names => [.. Layouts.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void A_layout_gives_the_mode(string name)
    {
        var (header, row, quantity) = Layouts[name];
        var document = Measured([header, .. Rows(row)]);
        Assert.Equal((quantity, 600), (document.At("input.quantity").GetString(), document.Number("input.frames")));
    }

    [Fact]
    public void Rows_may_be_repeated_missing_reversed_uneven_or_cut_and_numbers_may_have_decimal_commas()
    {
        var rows = Rows(t => $"{t:F4};{F(t):F6}");
        Measured(["t;f", .. rows.SelectMany((row, k) => Enumerable.Repeat(row, k % 7 == 3 ? 2 : k % 31 == 5 ? 0 : 1))]);
        Measured(["t;f", .. rows.Reverse()]);
        Measured(["t;f", .. rows[..300], "t;f", .. rows[300..], "End of data"]);
        Measured(["t;f", .. rows, "20.0"]);
        Measured(["t;f", .. rows.Select(row => row.Replace('.', ','))]);
        var random = new Random(1);
        Measured(["t;f", .. Enumerable.Range(0, 1500).Select(_ => 20 * random.NextDouble()).Order()
            .Select(t => Invariant($"{t};{F(t)}"))]);
    }

    [Theory]
    [InlineData("a,b", "{0:F4},{1:F6}", "no column is surely the time. Name it with --columns, as in \"a=seconds\"", "a=seconds")]
    [InlineData("time,f", "{2:F0},{1:F6}", "the time 'time' rises by 33 a row, and its unit is in doubt", "time=milliseconds")]
    [InlineData("time,North angle", "{0:F4},{3:F7}", "the angle 'North angle' may be in degrees or in radians", "north*=radians")]
    [InlineData("time,current", "{0:F4},{1:F6}", "has no column of frequency, speed, voltage angle or power", "column 2=signal")]
    public void A_meaning_that_is_in_doubt_is_asked_for_by_name(string header, string format, string question, string answer)
    {
        string[] lines =
            [header, .. Rows(t => $"{string.Format(CultureInfo.InvariantCulture, format, t, F(t), 1000 * t, F(t) - 60)}")];
        Assert.Contains(question, Tool.Run("measure", Written(lines)).Exits(2).Errors);
        Measured(lines, "--columns", answer);
    }

    [Fact]
    public void What_cannot_be_read_is_refused_with_its_place()
    {
        var rows = Rows(t => $"{t:F4},{F(t):F6}");
        string Refusal(string[] lines, params string[] flags) => Tool.Run(["measure", Written(lines), .. flags]).Exits(2).Errors;
        Assert.Contains("line 12, cell 2: 'f' is '6o.1'", Refusal(["time,f", .. rows[..10], "0.3333,6o.1", .. rows[11..]]));
        Assert.Contains("separate the cells with semicolons", Refusal(["time,f", .. rows.Select(row => row.Replace('.', ','))]));
        Assert.Contains(
            "If the rows are of several PMUs", Refusal(["time,f", .. rows.SelectMany(row => new[] { row, row + "7" })]));
        Assert.Contains("past the limit", Refusal(["time,f", .. rows, "99999999,60"]));
        Assert.Contains("'f' is '(60.1", Refusal(["time,f,VM", .. Rows(t => $"{t:F4},({F(t):F6}),{t}")]));
        Assert.Contains("has no rows of numbers", Refusal(["time,f"]));
        Assert.Contains("has nothing named 'g'. Its names are 'time', 'f'",
            Refusal(["time,f", .. rows], "--columns", "g=frequency"));
        Assert.Contains("The meanings are seconds", Refusal(["time,f", .. rows], "--columns", "f=hertz"));
        Assert.Contains("Give --from and --to within that", Refusal(["time,f", .. rows], "--from", "30"));
        Assert.Contains("--design is for a comparison", Refusal(["time,f", .. rows], "--design", "design.json"));
    }

    [Fact]
    public void Each_kind_of_result_fits_the_schema_and_has_a_report_in_which_names_stay_text()
    {
        var schema = JsonSchema.FromFile(Checkout.PathOf("docs/schemas/measure.schema.json"));
        var grid = new SimulatedSwings(1, [(1.05, 0.046)], channels: 2) { Forcing = t => 0.002 * Math.Sin(3 * t) };
        const string header = "time,<script>bus 1 Hz,bus 3 Hz";
        (string[] Lines, int Plots)[] inputs =
        [
            ([header, .. grid.Take(400).Select((row, k) => Invariant($"{k / 30.0},{row[0]},{row[1]}"))], 4),
            ([header, .. Rows(t => $"{t},{F(t)},{120 - F(t)}")], 4), ([header, "0,60,60"], 0),
        ];
        foreach (var (lines, plots) in inputs)
        {
            var run = Tool.Run("measure", Written(lines), "--case", "two-area", "--json", "--out", _folder.PathOf("out"));
            Assert.True(schema.Evaluate(run.Json).IsValid, run.Output);
            var report = File.ReadAllText(_folder.PathOf("out/report.html"));
            Assert.Equal(plots, report.Split("<figure").Length - 1);
            Assert.DoesNotContain("<script", report);
        }
    }

    private static double Rate => 2 * Math.PI * Hz * Damping / Math.Sqrt(1 - Damping * Damping);

    private static double F(double t) => 60.1 + 0.05 * Math.Exp(-Rate * t) * double.CosPi(2 * Hz * t);

    /// <summary>The grid runs 0.1 Hz fast, so the angle wraps twice.</summary>
    private static double Angle(double t) => Math.IEEERemainder(36 * t + 4 * Math.Exp(-Rate * t) * double.SinPi(2 * Hz * t), 360);

    private static int Frame(double t) => (int)Math.Round(30 * t);

    private static DateTime At(double t) => Start.AddMilliseconds(Math.Round(1000 * t));

    private static string[] Rows(Func<double, FormattableString> row) =>
        [.. Enumerable.Range(0, 600).Select(k => Invariant(row(k / 30.0)))];

    private string Written(string[] lines) => _folder.Write("data.csv", string.Join('\n', lines));

    private JsonElement Measured(string[] lines, params string[] flags)
    {
        var document = Tool.Json(["measure", Written(lines), .. flags]);
        var mode = Assert.Single(document.At("modes").EnumerateArray());
        Assert.Equal(Hz, mode.Number("hz"), 1e-3);
        Assert.Equal(Damping, mode.Number("damping"), 2e-4);
        return document;
    }
}
