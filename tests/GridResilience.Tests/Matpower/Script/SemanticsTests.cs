using System.Globalization;

namespace GridResilience.Tests.Matpower;

/// <summary>The answers in Data/semantics.txt are Octave's: see Data/decide.m.</summary>
public class SemanticsTests
{
    public static TheoryData<string, string> Programs()
    {
        var (programs, program) = (new TheoryData<string, string>(), "");
        foreach (var line in File.ReadLines(Samples.PathOf("semantics.txt")))
        {
            var isAnswer = line.StartsWith("%= ", StringComparison.Ordinal);
            if (isAnswer) programs.Add(program, line[3..]);
            program = isAnswer ? "" : $"{program}{line}\n";
        }
        return programs;
    }

    [Theory]
    [MemberData(nameof(Programs))]
    public void A_program_means_what_it_means_to_Octave(string program, string answer)
    {
        double[,] Run() => Samples.Parse($"{Samples.Plain}{program}mpc.x = +x;").Table("x")!;
        if (answer == "error")
        {
            Assert.StartsWith("case.m, line ", Assert.Throws<InputException>(Run).Message);
            return;
        }

        var x = Run();

        var (rows, columns) = (x.GetLength(0), x.GetLength(1));
        double[] found = [rows, columns, .. Enumerable.Range(0, x.Length).Select(i => x[i % rows, i / rows])];
        var expected =
            answer.Replace("Inf", "Infinity").Split(' ').Select(number => double.Parse(number, CultureInfo.InvariantCulture));
        Assert.Equal(expected, found, (a, b) => a.Equals(b) || (double.IsFinite(a) && Math.Abs(a - b) <= 4e-16 * Math.Abs(a)));
    }

    [Fact]
    public void The_column_names_have_the_values_of_MATPOWERs_manual()
    {
        var file = Samples.Parse(Samples.Plain + """
            define_constants
            [~, ~, ~, ~, ~, ~, ~, ~, ~, ~, eleventh] = idx_gen;
            [~, ~, ~, ~, ~, ~, ~, ~, ~, ~, ~, twelfth] = idx_brch;
            mpc.x = [NONE BUS_I VMIN MU_VMIN PMIN PC1 APF MU_QMIN BR_STATUS ANGMAX MU_ST MU_ANGMAX ...
                POLYNOMIAL COST eleventh twelfth];
            """);

        Assert.Equal(new double[,] { { 4, 1, 13, 17, 10, 11, 21, 25, 11, 13, 19, 21, 2, 5, 22, 14 } }, file.Table("x"));
    }
}
