using GridResilience.Matpower;
using GridResilience.Measurement;
using GridResilience.Pmu.Frames;
using GridResilience.Studies;
using MathNet.Numerics.Statistics;

namespace GridResilience.Pmu.Recordings;

/// <summary>
/// Makes a recording of a table. A column with no known meaning is a signal in some unit, which is all that a mode needs.
/// </summary>
internal static class TableReader
{
    /// <summary>
    /// No swing moves an angle by the first, in turns, between two samples. A wrap moves it by over the second.
    /// </summary>
    private const double JumpTurns = 0.25, WrapTurns = 0.9;

    /// <summary>A column that jumps at over this share of its rows is noise, and no wrapped angle.</summary>
    private const double MostJumpShare = 0.2;

    /// <summary>Rounding can put a wrapped angle this far outside its range, in turns.</summary>
    private const double RoundingTurns = 0.001;

    /// <summary>The frequency of a grid of 50 or 60 Hz lies between these.</summary>
    private const double LowestGridHz = 45, HighestGridHz = 65;

    /// <summary>If this share of a column lies there, the other values are marks for missing samples.</summary>
    private const double LeastGridShare = 0.1;

    /// <exception cref="InputException">The table is at fault, or the meaning of a column matters and is in doubt.</exception>
    public static Recording Read(ReadOnlyMemory<byte> content, string name, IReadOnlyList<ColumnRule> rules)
    {
        var table = SampleTable.Parse(content, name);
        ColumnRule.RequireUsed(rules, name, Array.ConvertAll(table.Columns, column => column.Names));
        var time = TimeColumn.Of(table, rules);
        var others = Enumerable.Range(0, table.Columns.Length).Except(time.Columns).ToList();
        var isHeaded = !table.Columns[^1].IsUnnamed;
        bool IsText(int index) =>
            table.Mostly(row => !SampleTable.IsMissing(row, index) && !row.StartsLikeNumber(index) && !row.IsNumber(index));
        // Labels, and the row numbers that pandas writes under no name, are no measurements.
        var candidates = others.Select(index => Column.Of(index, table.Columns[index], rules)).Where(column => column.IsSaid
            || column.Meaning != Meaning.Signal || !(IsText(column.Index) || (isHeaded && column.Names.IsUnnamed)));
        var columns = Chosen(name, [.. candidates], table.Numbers, table.Warnings);
        LeaveOutFlagged(table, others, [.. columns.Select(column => column.Values)]);
        var recording = Resampled(name, time.Seconds, columns, table.Warnings);
        return recording with
        {
            Source = new(Path.GetFileName(name), table.Rows.Count, time.Seconds.Max() - time.Seconds.Min()
                + 1 / recording.InputRate)
            {
                Start = time.Start,
                Unused = [.. others.Except(columns.Select(column => column.Index)).Select(index => table.Columns[index].Name)],
            },
        };
    }

    /// <summary>The same for columns that a program gives.</summary>
    public static Recording Read(double[] seconds, KeyValuePair<string, double[]>[] channels, IReadOnlyList<ColumnRule> rules)
    {
        const string name = "The data";
        var (names, warnings) = (channels.Select((each, k) => new ColumnNames([each.Key], k + 1)).ToList(), new List<string>());
        ColumnRule.RequireUsed(rules, name, names.ConvertAll(each => each.Names));
        var columns = Chosen(name, [.. names.Select((each, k) => Column.Of(k, each, rules))], k => channels[k].Value, warnings);
        return Resampled(name, seconds, columns, warnings);
    }

    private static Recording Resampled(string name, double[] seconds, List<Column> columns, List<string> warnings)
    {
        var recording = Timing.Resampled(
            name, [.. columns.Select(column => column.Channel)], seconds, [.. columns.Select(column => column.Values)]);
        return recording with { Warnings = [.. warnings, .. recording.Warnings] };
    }

    /// <summary>The columns to measure, with their values in the meter's units.</summary>
    private static List<Column> Chosen(string name, List<Column> all, Func<int, double[]> numbers, List<string> warnings)
    {
        // Frequencies, speeds and angles stand in for each other. The rest are read only where there is none of those.
        var worst = all.Exists(column => column.Meaning <= Meaning.Radians) ? Meaning.Radians : Meaning.Magnitude;
        var columns = all.FindAll(column => column.Meaning <= worst);
        if (columns is [])
        {
            throw new InputException(
                $"{name} has no column of frequency, speed, voltage angle or power. Name one with `Columns`, "
                + $"as in \"{TextFile.Excerpt(all.LastOrDefault()?.Names.Name ?? "NAME")}=signal\".");
        }
        Timing.RequireMeasurable(name, columns.Count, Recording.LeastRate, 0);
        return WithAngleUnits(name, columns.ConvertAll(column => column with { Values = numbers(column.Index) }), warnings)
            .ConvertAll(column => column with { Values = InOwnUnit(name, column, warnings) });
    }

    /// <summary>
    /// Settles degrees or radians, by the values where the names do not. Angles that are not needed may stay in doubt.
    /// </summary>
    private static List<Column> WithAngleUnits(string source, List<Column> columns, List<string> warnings)
    {
        static bool Wraps(Column column, double turn) => Within(column, turn) && column.Values.Where(double.IsFinite)
            .ToArray() is var valid
            && valid.Zip(valid.Skip(1), (a, b) => Math.Abs(b - a) / turn).Where(step => step > JumpTurns).ToList()
                is [_, ..] jumps
            && jumps.Count(step => step > WrapTurns) > jumps.Count / 2 && jumps.Count < MostJumpShare * valid.Length;
        static bool Within(Column column, double turn) =>
            !column.Values.Any(value => value < -(0.5 + RoundingTurns) * turn || value > (1 + RoundingTurns) * turn);
        var unitless = columns.FindAll(column => !column.IsSaid
            && (column.Meaning == Meaning.Signal || (column.Meaning == Meaning.Degrees && !column.Names.NamesAngleUnit)));
        Meaning? shown = unitless.Exists(column => Wraps(column, 360)) ? Meaning.Degrees
            : unitless.Exists(column => Wraps(column, 2 * Math.PI)) ? Meaning.Radians : null;
        var angles = unitless.FindAll(column => column.Meaning == Meaning.Degrees);
        if (shown is { } unit)
        {
            var wrapped = unitless.FindAll(column => Within(column, unit == Meaning.Degrees ? 360 : 2 * Math.PI));
            if (wrapped.Except(angles).Select(column => column.Names.Name).ToList() is [_, ..] unnamed)
            {
                warnings.Add(
                    $"Values jump by a whole turn, so these columns were read as angles in {unit.ToString().ToLowerInvariant()}: "
                    + $"{MeasurementStudy.Some(unnamed)}. If they are not, give their meaning with `Columns`.");
            }
            return columns.ConvertAll(column => wrapped.Contains(column) ? column with { Meaning = unit } : column);
        }
        // No angle in radians stays so far from zero without wrapping, unless it has been unwrapped, which only scales it.
        if (angles is [] || angles.Exists(column => !Within(column, 2 * Math.PI))) return columns;
        if (columns.Exists(column => column.Meaning < Meaning.Degrees)) return [.. columns.Except(angles)];
        var name = TextFile.Excerpt(angles[0].Names.Name);
        throw new InputException($"{source}: the angle '{name}' may be in degrees or in radians. Say which with `Columns`, as "
            + $"\"{name}=degrees\" or \"{name}=radians\". A * in the name stands for any text.");
    }

    private static double[] InOwnUnit(string source, Column column, List<string> warnings)
    {
        var scale = column.Meaning == Meaning.Radians
            ? 180 / Math.PI : column is { Meaning: Meaning.Frequency, Names.IsMillihertz: true } ? 1e-3 : 1;
        var values = Array.ConvertAll(column.Values, value => scale * value);
        if (column.Meaning != Meaning.Frequency) return values;
        // Exports write 0 or 9999 for a sample that is missing.
        var usual = values.Where(value => value is > LowestGridHz and < HighestGridHz).ToList() is var near
            && near.Count > LeastGridShare * values.Length ? near.Median() : values.Where(double.IsFinite).Median();
        var wild = values.Count(value => Math.Abs(value - usual) > StreamRecorder.PlausibleHz);
        if (wild > values.Length / 2 && !column.IsSaid && usual is not (> LowestGridHz and < HighestGridHz))
        {
            var name = TextFile.Excerpt(column.Names.Name);
            throw new InputException($"{source}: '{name}' moves too far to be a frequency in Hz. Say what it is with `Columns`, "
                + $"as \"{name}=signal\" or \"{name}=ignore\".");
        }
        if (wild > 0) warnings.Add(Invariant($"Impossible frequencies in {column.Names.Name} were taken as missing: {wild}."));
        return Array.ConvertAll(values, value => Math.Abs(value - usual) > StreamRecorder.PlausibleHz ? double.NaN : value);
    }

    /// <summary>A table of one PMU may have its STAT word. With several such columns, nothing says whose each is.</summary>
    private static void LeaveOutFlagged(SampleTable table, List<int> others, double[][] values)
    {
        if (others.FindAll(index => table.Columns[index].IsStatus) is not [var status]
            || !table.Rows.TrueForAll(row => row.IsNumber(status)))
            return;
        var flagged = table.Numbers(status).Index()
            .Where(each => each.Item is >= 0 and <= ushort.MaxValue && new PmuStatus((ushort)each.Item).Fault is not null)
            .ToList();
        if (flagged is []) return;
        foreach (var column in values) flagged.ForEach(each => column[each.Index] = double.NaN);
        table.Warnings.Add(Invariant($"Rows whose status word flags bad data or lost time were left out: {flagged.Count}."));
    }

    /// <summary>A column, with its meaning as a user has said it or as its name shows it.</summary>
    private sealed record Column(int Index, ColumnNames Names, Meaning Meaning, bool IsSaid, long? Bus)
    {
        public double[] Values { get; init; } = [];

        public MeterChannel Channel => new(
            Names.Name, Meaning is Meaning.Degrees or Meaning.Radians
                ? Quantity.Angle : Enum.Parse<Quantity>(Meaning.ToString()), Bus);

        public static Column Of(int index, ColumnNames names, IReadOnlyList<ColumnRule> rules)
        {
            var (said, bus) = ColumnRule.Find(rules, names.Names);
            var meaning = said is <= Meaning.Milliseconds ? Meaning.Ignore
                : said ?? (ColumnRule.AnyChooses(rules) ? Meaning.Ignore : names.Meaning);
            return new(index, names, meaning, said is not null, bus ?? names.Bus);
        }
    }
}
