using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

public class BadCaseTests
{
    [Theory]
    [InlineData("2 2 20 5 0", "2 2 20 0", "line 7: this row has 12 values, where others have 13")]
    [InlineData("1 3 0 0 0", "1 3 0 0", "line 6: this row has 12 values")]
    [InlineData("2 2 20 5", "2 2 20,5 5", "line 7, column 9: the rows of this table differ in length, and this comma")]
    [InlineData("2 2 20 5", "2 2 NaN 5", "line 7: bus row 2: Pd is NaN")]
    [InlineData("2 2 20 5", "2 2 2O 5", "line 7, column 7: '2O' is not a number")]
    [InlineData("2 2 20 5", "2 2 \u221220 5", "line 7, column 7: the character")]
    [InlineData("2 2 20 5", "2 2 load 5", "line 7, column 7: 'load' is neither a variable nor a supported function")]
    [InlineData("7 1 150", "2 1 150", "line 8: bus row 3: bus 2 is already in row 2")]
    [InlineData("7 1 150", "7.5 1 150", "line 8: bus row 3: the bus number is 7.5")]
    [InlineData("2 80 10", "3 80 10", "line 12: gen row 2: bus 3 is not in the bus table")]
    [InlineData("1 7 0.02", "1 8 0.02", "line 17: branch row 3: bus 8 is not in the bus table")]
    [InlineData("2 7 0 0.05", "2 7 0 0", "line 16: branch row 2: the branch 2-7 has zero impedance")]
    [InlineData("mpc.baseMVA = 100", "mpc.baseMVA = 0", "baseMVA is 0")]
    [InlineData("mpc.gen =", "mpc.gens =", "the case has no gen")]
    [InlineData("function mpc", "function ppc", "never sets its result ppc")]
    public void A_faulty_table_is_refused_with_its_place(string good, string bad, string message) =>
        Assert.Contains(message, Samples.Refusal(Samples.Plain.Replace(good, bad)));

    [Theory]
    [InlineData("mpc = scale_load(2, mpc);", "line 20, column 7: 'scale_load' is neither", "savecase")]
    [InlineData("k = rand; mpc.bus(:, 3) = k * mpc.bus(:, 3);", "line 20, column 5: 'rand'", "savecase")]
    [InlineData("if rand > 0.5, mpc.baseMVA = 1; end", "line 20, column 4: 'rand'", "savecase")]
    [InlineData("if rand > 0.5, return; end", "line 20, column 4: 'rand'", "savecase")]
    [InlineData("for k = 1:2, if rand, break; end; mpc.baseMVA = k; end", "'rand'", "savecase")]
    [InlineData("mpc.(lower('BUS')) = 1;", "'lower'", "savecase")]
    [InlineData("convert_units", "line 20, column 1: 'convert_units'", "savecase")]
    [InlineData("load other.mat", "'load'", "savecase")]
    [InlineData("eval 'mpc.baseMVA = 1'", "'eval'", "savecase")]
    [InlineData("disp(evalc('mpc.baseMVA = 1'))", "'evalc' is not supported", "savecase")]
    [InlineData("system('true');", "'system'", "savecase")]
    [InlineData("try, mpc.baseMVA = 1; end", "'try' is not supported", "savecase")]
    [InlineData("mpc.baseMVA = abs(sqrt(-4));", "a complex number is not supported", "savecase")]
    [InlineData("mpc.baseMVA = round(100.26, 1);", "this use of round", "savecase")]
    [InlineData("m = true(3, 1); m(2) = 2; mpc.bus(m, 3) = 0;", "other than 0 or 1 to a logical array", "savecase")]
    [InlineData("mpc.branch(2) = [];", "deleting from a matrix by a single index", "savecase")]
    [InlineData("mpc.bus(:, PD) = 0;", "'PD' is not defined", "define_constants")]
    [InlineData("mpc = loadcase('case9');", "starts from the case 'case9'", "no other file can be read here")]
    [InlineData("assert(mpc.baseMVA == 1)", "line 20, column 1: the file stops itself", "Correct")]
    [InlineData("mpc.bus3p = [1 3 12.47]; mpc.bus = [];", "three-phase case", "balanced")]
    public void What_could_change_the_grid_is_never_skipped(string statement, string cause, string remedy)
    {
        var message = Samples.Refusal(Samples.Plain + statement);

        Assert.Contains(cause, message);
        Assert.Contains(remedy, message);
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("% to do\n", "is empty")]
    [InlineData("1,'ONE', 230.0,3\n0 / END OF BUS DATA\n", "PSS/E RAW file without its header")]
    [InlineData("1 'GENCLS' 1 5.0 0.0 /\n", "PSS/E dynamics file")]
    [InlineData("01/01/90 SOMEONE 100.0 1990 W\nBUS DATA FOLLOWS  3 ITEMS\n", "cdf2mpc")]
    [InlineData("def three():\n    ppc = {}\n    ppc[\"baseMVA\"] = 100.0\n", "PYPOWER")]
    [InlineData("Bus.con = [1 230 1 0];\n", "PSAT")]
    [InlineData("{\"_module\": \"pandapower.auxiliary\"}", "JSON")]
    [InlineData("<?xml version=\"1.0\"?>\n<rdf:RDF/>", "CIM")]
    [InlineData("\n<!DOCTYPE html>\n<p>mpc.bus", "web page")]
    [InlineData("Clear\nNew Circuit.feeder basekv=12.47\n", "OpenDSS")]
    [InlineData("PK\u0003\u0004\0\0", "ZIP archive")]
    public void A_file_of_another_kind_is_named(string text, string kind) => Assert.Contains(kind, Samples.Refusal(text));

    [Theory]
    [InlineData("forms/plain.m", "0 0 0 0 0 1;\n];")]
    [InlineData("mat/compressed.mat", null)]
    [InlineData("mat/level5.mat", null)]
    [InlineData("mat/big_endian.mat", null)]
    public void A_file_cut_anywhere_before_its_tables_end_is_refused(string name, string? lastNeeded)
    {
        var content = File.ReadAllBytes(Samples.PathOf(name));
        var needed = lastNeeded is null
            ? content.Length
            : content.AsSpan().IndexOf(System.Text.Encoding.ASCII.GetBytes(lastNeeded)) + lastNeeded.Length - 1;

        for (var length = 0; length < needed; length++) Assert.Throws<InputException>(() => Samples.Parse(content[..length]));
        Assert.Contains("cut short", Assert.Throws<InputException>(() => Samples.Parse(content[..(needed - 20)])).Message);
    }

    [Fact]
    public void A_flipped_bit_in_compressed_data_never_changes_the_grid()
    {
        var content = File.ReadAllBytes(Samples.PathOf("mat/results.mat"));
        for (var at = 128; at < content.Length; at++)
        {
            var damaged = content.ToArray();
            damaged[at] ^= 4;
            CaseFile? file = null;
            var fault = Record.Exception(() => file = Samples.Parse(damaged));
            if (file is null) Assert.IsType<InputException>(fault);
            else Samples.AssertPlain(file);
        }
    }

    [Fact]
    public void Two_cases_in_one_file_are_not_chosen_between() => Assert.Contains(
        "several cases: first, second",
            Assert.Throws<InputException>(() => CaseReader.Read(Samples.PathOf("two_cases.mat"))).Message);
}
