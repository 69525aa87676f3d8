using System.Text;

namespace GridResilience.Tests.Matpower;

public class RandomStyleTests
{
    [Fact]
    public void A_random_case_in_a_random_style_reads_back_the_same()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var writer = new RandomCase(new Random(seed));

            var file = Samples.Parse(writer.Write());

            Assert.True(writer.Numbers.SequenceEqual(Samples.Numbers(file.Grid)), $"Seed {seed} reads back differently.");
            Assert.Equal(writer.Names, file.Grid.Buses.Select(bus => bus.Name));
        }
    }

    private sealed class RandomCase(Random random)
    {
        /// <summary>What was written, in the order of <see cref="Samples.Numbers"/>.</summary>
        public List<double> Numbers { get; } = [];

        public List<string> Names { get; } = [];

        public byte[] Write()
        {
            var labels = Enumerable.Range(0, random.Next(1, 9)).Select(i => 1 + i + 10.0 * random.Next(1_000_000)).ToArray();
            var name = Pick("mpc", "grid", "s_1");
            string[] statements =
            [
                $"{name}.baseMVA = {Spell(Used(Positive()))}",
                Table($"{name}.bus", [.. labels.Select(
                    label => new[] { Used(label), Used(random.Next(1, 5)), Real(), Real(), Real(), Real(), 1, Real(), Real() })]),
                Table($"{name}.gen", Rows(() => [Used(Pick(labels)), Real(), Real(), double.PositiveInfinity, double.NaN,
                    Used(Positive()), Real(), Status()])),
                Table($"{name}.branch", Rows(() =>
                    [Used(Pick(labels)), Used(Pick(labels)), Real(), Used(Positive()), Real(), 0, 0, 0, Used(Positive()), Real(),
                        Status()])),
                $"{name}.bus_name = {{{string.Join(Pick(";", "\n", ", ", " "), labels.Select(_ => Name()))}}}",
            ];
            random.Shuffle(statements);
            var text = Pick("", $"function {name} = random\n", $"% it's [\nfunction [{name}] = random()\n")
                + string.Concat(statements.Select(
                    statement => statement + Pick(";\n", "\n", "; ", ", ", "; % mpc.bus = [\n", $";\n%{{\n{name} = 1;\n%}}\n")));
            var encoding = Pick(new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode);
            return [.. encoding.GetPreamble(), .. encoding.GetBytes(text.ReplaceLineEndings(Pick("\n", "\r\n", "\r")))];
        }

        private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

        private double Used(double number)
        {
            Numbers.Add(number);
            return number;
        }

        private double Positive() => Pick(
            random.Next(1, 500), random.Next(1, 99999) / 1000.0, (random.NextDouble() + 0.1) * Math.Pow(10, random.Next(-9, 9)));

        private double Real() => Used(Pick(0, 1, 1, -1) * Positive());

        private double Status() => Used(random.Next(2));

        private double[][] Rows(Func<double[]> row) => [.. Enumerable.Range(0, random.Next(1, 7)).Select(_ => row())];

        private string Name()
        {
            Names.Add(Pick("a;b", "50% ]", "it's", "say \"x\"", "Łódź ... }", "# 3"));
            return Pick($"'{Names[^1].Replace("'", "''")}'", $"\"{Names[^1].Replace("\"", "\"\"")}\"");
        }

        private string Table(string target, double[][] rows) => random.Next(4) switch
        {
            0 => $"{target} = {Literal([.. rows[0].Select((_, column) => rows.Select(row => row[column]).ToArray())])}'",
            1 => $"{target} = []" + string.Concat(rows.Select(row => $"; {target}(end + 1, :) = {Literal([row])}")),
            2 => $"t = {Literal([rows[0], .. rows])}; t(1, :) = []; {target} = t",
            _ => $"{target} = {Literal(rows)}",
        };

        private string Literal(double[][] rows) => Pick("[", "[\n", "[ % head\n") + string.Concat(rows.Select(row =>
            string.Concat(row.Select(
                (cell, i) => (i == 0 ? Pick("", "\t") : Pick(" ", " ", "\t", ",", " , ", " ... more\n ")) + Spell(cell)))
            + Pick(";", "\n", ";\n", ",\n\n", " # 1 2 3\n", ";\n% 4 5 6;\n"))) + "]";

        // Every spelling is exact.
        private string Spell(double x) => !double.IsFinite(x) ? (double.IsNaN(x) ? "NaN" : "Inf") : random.Next(12) switch
        {
            0 => Invariant($"{x:E16}").Replace("E", Pick("e", "d", "D")),
            1 => Invariant($"{2 * x:R}/2"),
            2 => Invariant($"{2 * x:R} - {x:R}"),
            3 => Invariant($"({x:R})"),
            4 when x > 0 => Invariant($"+{x:R}"),
            _ => Invariant($"{x:R}"),
        };
    }
}
