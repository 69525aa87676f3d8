using GridResilience.Matpower;
using MathNet.Numerics.Statistics;

namespace GridResilience.Pmu.Recordings;

/// <summary>The time of each row of a table.</summary>
/// <param name="Columns">Those that hold it.</param>
/// <param name="Seconds">As the table gives them, or from the earliest row where it gives dates.</param>
/// <param name="Start">The date of that row, if it has one that can be read in only one way.</param>
internal sealed record TimeColumn(int[] Columns, double[] Seconds, DateTime? Start = null)
{
    private const double Day = 86_400;

    /// <summary>A time between these, in seconds, counts from 1970.</summary>
    private const double EarliestEpoch = 3e8, LatestEpoch = 5e9;

    /// <summary>
    /// A spreadsheet counts days from 1900, which puts 1954 to 2119 between these. Its rows are under 2 s apart.
    /// </summary>
    private const double EarliestDay = 2e4, LatestDay = 8e4, LongestStepDays = 2e-5;

    /// <exception cref="InputException">No column is surely the time, its unit is in doubt, or a cell is no time.</exception>
    public static TimeColumn Of(SampleTable table, IReadOnlyList<ColumnRule> rules)
    {
        var all = Enumerable.Range(0, table.Columns.Length).ToList();
        Meaning? Said(int column) => ColumnRule.Find(rules, table.Columns[column].Names).Meaning;
        int First(Predicate<int> test) => all.FindIndex(column => Said(column) is null && test(column));
        bool Holds(int column, Func<DateText, bool> test) =>
            table.Mostly(row => DateText.Parse(row[column]) is { } text && test(text));
        var said = all.FindIndex(column => Said(column) is Meaning.Seconds or Meaning.Milliseconds);
        var clock = said >= 0 ? said : First(column => Holds(column, text => !double.IsNaN(text.Seconds)));
        if (clock >= 0 && Holds(clock, _ => true))
            return FromDates(table, clock, First(column => Holds(column, text => double.IsNaN(text.Seconds))));
        if (said >= 0) return FromNumbers(table, said, Said(said) == Meaning.Seconds ? 1 : 1e-3);
        if (First(column => table.Columns[column].IsTime && table.Mostly(row => row.IsNumber(column))) is >= 0 and var named)
            return FromNumbers(table, named, table.Columns[named].SecondsPerUnit);
        // With no header at all, a first column that only rises can be nothing else.
        if (table.Columns.All(column => column.IsUnnamed) && table.Mostly(row => row.IsNumber(0)) && table.Numbers(0) is var first
            && first.Zip(first.Skip(1)).All(pair => pair.Second >= pair.First)) return FromNumbers(table, 0, null);
        throw new InputException($"{table.Name}: no column is surely the time. Name it with `Columns`, as in "
            + $"\"{TextFile.Excerpt(table.Columns[0].Name)}=seconds\".");
    }

    private static TimeColumn FromNumbers(SampleTable table, int column, double? secondsPerUnit)
    {
        var (values, name) = (table.Numbers(column), TextFile.Excerpt(table.Columns[column].Name));
        if (Array.FindIndex(values, double.IsNaN) is >= 0 and var empty)
            throw table.Rows[empty].Fault("the time is missing. Give it, or remove the row.");
        var (least, step) =
            (values.Min(), values.Zip(values.Skip(1), (a, b) => Math.Abs(b - a)).Where(each => each > 0).Median());
        var isDays = least is > EarliestDay and < LatestDay && step < LongestStepDays;
        var unit = secondsPerUnit ?? (isDays ? Day : new[] { 1, 1e-3, 1e-6, 1e-9 }.Cast<double?>()
            .FirstOrDefault(each => least * each is > EarliestEpoch and < LatestEpoch && !(step * each > 1))
            ?? (step >= 1 ? double.NaN : 1));
        if (double.IsNaN(unit))
        {
            throw new InputException(
                Invariant($"{table.Name}: the time '{name}' rises by {step:G4} a row, and its unit is in doubt. ")
                + $"Give it with `Columns`, as \"{name}=milliseconds\" or \"{name}=seconds\".");
        }
        DateTime? start = isDays && secondsPerUnit is null ? DateTime.FromOADate(least)
            : least * unit is > EarliestEpoch and < LatestEpoch ? DateTime.UnixEpoch.AddSeconds(least * unit) : null;
        return new([column], Array.ConvertAll(values, value => (value - (start is null ? 0 : least)) * unit), start);
    }

    private static TimeColumn FromDates(SampleTable table, int clock, int date)
    {
        var texts = table.Rows.ConvertAll(row => DateText.Parse(row[clock]) is { } text
            && (double.IsFinite(text.Seconds) || text.Day != "")
                // Some programs write midnight as the date alone.
                ? new DateText(text.Day == "" && date >= 0 ? row[date] : text.Day, double.IsNaN(text.Seconds) ? 0 : text.Seconds)
                : throw row.Fault($"the time is '{TextFile.Excerpt(row[clock])}'. Write it like 2024-03-01 14:05:00.033."));
        int[] columns = date < 0 ? [clock] : [clock, date];
        var days = texts.Select(text => text.Day).Distinct().ToList();
        if (days is [""]) return new(columns, FromEarliest(PastMidnight([.. texts.Select(text => text.Seconds)])));

        // Day and month matter only where the date changes, and then the order that keeps the rows together is the right one.
        var readings =
            Enumerable.Range(0, 2).Select(order => days.ToDictionary(day => day, day => DateText.DateOf(day, order == 1)))
            .Where(dates => !dates.ContainsValue(null)).OrderBy(dates => dates.Values.Max() - dates.Values.Min()).ToList();
        if (readings is not [var best, ..])
        {
            var bad = texts.FindIndex(text => (DateText.DateOf(text.Day, true) ?? DateText.DateOf(text.Day, false)) is null);
            throw table.Rows[Math.Max(bad, 0)].Fault("the dates cannot all be read in one order. Write them like 2024-03-01.");
        }
        var firstDay = best.Values.Min()!.Value;
        double[] seconds = [.. texts.Select(text => (best[text.Day]!.Value - firstDay).TotalSeconds + text.Seconds)];
        var isSure = readings.TrueForAll(other => other.Values.Min() == firstDay) || days.Count > 1;
        return new(columns, FromEarliest(seconds), isSure && firstDay.Year is > 1 and < 9999
            ? firstDay.AddSeconds(seconds.Min()) : null);
    }

    /// <summary>A time of day starts again at midnight, and one of minutes and seconds at each hour.</summary>
    private static double[] PastMidnight(double[] seconds)
    {
        var turn = seconds.Max() < 3600 ? 3600 : Day;
        for (var k = 1; k < seconds.Length; k++) seconds[k] -= turn * Math.Round((seconds[k] - seconds[k - 1]) / turn);
        return seconds;
    }

    private static double[] FromEarliest(double[] seconds) =>
        seconds.Min() is var least ? Array.ConvertAll(seconds, each => each - least) : [];
}
