using System.Text;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Tests.FullModel.Devices;

namespace GridResilience.Tests.Matpower;

/// <summary>GRIDRES_FUZZ_ROUNDS asks for a longer run.</summary>
public class MutationTests
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("GRIDRES_FUZZ_ROUNDS"), out var rounds)
        ? rounds
        : 150;

    private static readonly string[] Pieces =
        ("[|]|(|)|{|}|'|\"|;|,|:|.|-|~|=|@|\\|\n|...|%{\n| end |[]|(:)|(end)|{1}|\t|#|/|\n0\n|Q"
            + "|0|-1|NaN|Inf|1e9|0.5|'a'|zeros(0,3)|{}|true|mpc|x|a").Split('|');

    public static TheoryData<string> Cases() => CaseFormTests.Files();

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_mutated_case_gives_a_case_or_a_clean_error(string name)
    {
        var (content, plain) = (File.ReadAllBytes(Samples.PathOf(name)), Encoding.UTF8.GetBytes(Samples.Plain));

        Fuzz(_ => content, mutant => CaseReader.Parse(
            mutant, name, other => other.StartsWith("plain", StringComparison.Ordinal) ? plain : null).Table("gen_dyn"));
    }

    [Fact]
    public void A_mutated_program_gives_a_case_or_a_clean_error()
    {
        var programs = File.ReadAllLines(Samples.PathOf("semantics.txt"))
            .Where(line => line.Contains("x = ") && !line.Contains("while")).ToArray();

        Fuzz(random => Encoding.UTF8.GetBytes(programs[random.Next(programs.Length)]), mutant => Samples.Parse(mutant), 20);
    }

    [Theory]
    [InlineData("title\n,1,4\n1,\"1,5\",-2\n4,30,0.25 # note\n")]
    [InlineData("sep=;\r\n1,5;-2\r\n30;0,25\r\n")]
    [InlineData("%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n1 1 4\n3\t1 -2e-1\n")]
    [InlineData("%%MatrixMarket matrix array real skew-symmetric\n2 2\n5\n")]
    public void A_mutated_matrix_gives_a_matrix_or_a_clean_error(string text) =>
        Fuzz(_ => Encoding.UTF8.GetBytes(text), mutant => MatrixFile.Parse(mutant, "k1"));

    [Theory]
    [InlineData(29)]
    [InlineData(33)]
    [InlineData(35)]
    [InlineData(36)]
    public void A_mutated_RAW_file_gives_a_grid_that_can_be_written_or_a_clean_error(int revision) => Fuzz(
        _ => Encoding.UTF8.GetBytes(RawSamples.Whole(revision)), mutant => RawWriter.Write(Samples.Parse(mutant).Grid), 10);

    [Fact]
    public void A_mutated_dyr_file_gives_records_or_a_clean_error() => Fuzz(
        _ => Encoding.UTF8.GetBytes(DyrTests.Sample),
        mutant => DyrMachines.Of(DyrFile.Parse(TextFile.Decode(mutant, "a.dyr"), "a.dyr"), "a.dyr", []), 20);

    [Fact]
    public void A_mutated_RAW_file_of_revision_23_gives_a_grid_or_a_clean_error() => Fuzz(
        _ => File.ReadAllBytes(Samples.PathOf("faults/psse/loads_in_bus_records.raw")),
        mutant => RawWriter.Write(Samples.Parse(mutant).Grid.WithFlow(Grids.FlowMethod.Limits)), 4);

    [Fact]
    public void A_mutated_record_of_any_model_gives_finite_modes_or_a_clean_error()
    {
        string[] models = [.. ModelCatalogue.Names];
        Fuzz(random => Encoding.UTF8.GetBytes(DyrFile.Write(Bench.Dynamics(models[random.Next(models.Length)]).Records)),
            mutant =>
        {
            var plant = new PlantModel(Bench.Grid, DynamicsReader.Parse(TextFile.Decode(mutant, "a.dyr"), "a.dyr"));
            var model = new LinearModel(plant.Intact);
            Assert.All(model.Jacobian, slope => Assert.True(double.IsFinite(slope)));
            return DyrFile.Parse(DyrFile.Write(plant.AsStudied().Records), "model.dyr");
        }, 20);
    }

    private static void Fuzz(Func<Random, byte[]> original, Func<byte[], object?> read, int share = 1)
    {
        for (var seed = 0; seed < share * Rounds; seed++)
        {
            var random = new Random(seed);
            var mutant = original(random);
            for (var edits = random.Next(1, 4); edits > 0 && mutant.Length > 0; edits--) mutant = Mutate(mutant, random);
            if (Record.Exception(() => read(mutant)) is { } fault and not InputException)
                Assert.Fail($"Seed {seed}: {fault}\n{Encoding.Latin1.GetString(mutant[..Math.Min(mutant.Length, 200)])}");
        }
    }

    // Most edits of a binary file keep its length, or nothing past the first length would be read.
    private static byte[] Mutate(byte[] bytes, Random random)
    {
        var (at, from) = (random.Next(bytes.Length), random.Next(bytes.Length));
        var (end, piece) =
            (Math.Min(bytes.Length, at + random.Next(1, 9)), Encoding.ASCII.GetBytes(Pieces[random.Next(Pieces.Length)]));
        return random.Next(bytes.Contains((byte)0) && random.Next(10) > 0 ? 3 : 9) switch
        {
            0 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            1 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
            2 => [.. bytes[..at], .. Enumerable.Repeat((byte)(255 * random.Next(2)), end - at), .. bytes[end..]],
            3 => [.. bytes[..at], .. bytes[end..]],
            4 => [.. bytes[..at], .. bytes[from..Math.Min(bytes.Length, from + 20)], .. bytes[at..]],
            5 => bytes[..at],
            6 => [.. bytes[..at], .. piece, .. bytes[(at + 1)..]],
            _ => [.. bytes[..at], .. piece, .. bytes[at..]],
        };
    }
}
