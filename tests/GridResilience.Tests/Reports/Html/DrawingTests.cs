using System.Globalization;
using System.Text.RegularExpressions;
using GridResilience.Numerics;
using GridResilience.Reports.Html;
using GridResilience.Switching;

namespace GridResilience.Tests.Reports;

public sealed class DrawingTests
{
    [Theory]
    [InlineData(-24.21349, "−24.21")]
    [InlineData(0.00012345678, "0.0001235")]
    [InlineData(123456.0, "123500")]
    [InlineData(-2.5e-9, "−2.5e−9")]
    [InlineData(3e12, "3e12")]
    [InlineData(-0.0, "0")]
    [InlineData(double.NaN, "–")]
    public void A_number_has_four_digits(double value, string expected) => Assert.Equal(expected, Words.Number(value));

    [Fact]
    public void Only_markup_passes_through_a_template_unescaped() =>
        Assert.Equal("<p title=\"&quot;&#39;\">&lt;b&gt;&amp; x<i>1.5</i></p>",
            Markup.Of($"<p title=\"{"\"'"}\">{"<b>&\u202ex"}{Markup.Of($"<i>{1.5}</i>")}</p>").ToString());

    [Fact]
    public void A_pattern_puts_each_entry_in_its_place_with_the_colour_of_its_sign_and_size()
    {
        var matrix = Dense.Of(new[,] { { 0, 50, 20 }, { -3, 0, 0 }, { 0, 1e-7, 0 } });

        Assert.Equal([("#0072B2", "M0 1h1"), ("#8C3B00", "M1 0h2"), ("#FCEEDA", "M1 2h1")], Strokes(matrix));
    }

    [Fact]
    public void A_large_pattern_does_not_lose_a_lone_entry()
    {
        var matrix = new Dense(400, 400);
        (matrix[399, 5], matrix[398, 6]) = (-7, 0.5);

        Assert.Equal([("#08306B", "M1 99h1")], Strokes(matrix));
    }

    [Fact]
    public void A_chain_is_laid_out_in_its_order()
    {
        // Every pair is coupled, as in a reduced grid, and neighbours most.
        var edges = GraphLayout.Skeleton(Dense.Of(30, 30, (i, j) => Math.Pow(0.3, Math.Abs(i - j))));
        var along = GraphLayout.Of(30, edges).Select(place => place.X).ToArray()[2..^2];

        Assert.All(Enumerable.Range(0, 29), i => Assert.Contains(new Link(i, i + 1), edges));
        Assert.Equal(along[0] < along[^1] ? along.Order() : along.OrderDescending(), along);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(5, 5 + 1e-13)]
    [InlineData(-1e-300, 1e-300)]
    [InlineData(-1e300, 1e300)]
    [InlineData(double.NaN, double.PositiveInfinity)]
    public void A_chart_takes_any_numbers(double first, double second)
    {
        foreach (var logarithmic in new[] { false, true })
        {
            var drawing = new Chart(new("x (s)"), new("y (MW)") { Logarithmic = logarithmic })
                .Line("line", Pen.First, [(first, first), (second, second)]).Level("level", Pen.Guide, second)
                .Titled("Title", "Caption").Draw("id").ToString();

            Assert.Contains("y (MW)", drawing);
            Assert.DoesNotMatch("NaN|Infinity", drawing);
        }
    }

    [Fact]
    public void The_timeline_gives_each_gain_its_share()
    {
        var drawing =
            new PairPlots(new([0.25, 0.75], Commutes: true, []), ("A", "B")).Timeline().Draw("id").ToString();
        double[] Widths(string colour) => [.. Regex.Matches(drawing, $"<rect [^>]*width=\"([\\d.]+)\"[^>]*fill:rgb\\({colour}\\)")
            .Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];
        var (first, second) = (Widths("0,114,178"), Widths("230,159,0"));

        Assert.Equal((3, 3), (first.Length, second.Length));
        Assert.Equal(3, second.Sum() / first.Sum(), 0.05);
    }

    private static (string Colour, string Runs)[] Strokes(Dense matrix)
    {
        var drawing = PatternPlot.Of("", "", [.. Enumerable.Range(1, matrix.Rows).Select(i => (long)i)], ("M", matrix)).Draw("id")
            .ToString();
        return [.. Regex.Matches(drawing, "<path stroke=\"(.*?)\" d=\"(.*?)\"")
            .Select(match => (match.Groups[1].Value, match.Groups[2].Value))];
    }
}
