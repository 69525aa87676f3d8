using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Functions that search and sort, with which a file picks buses and branches by their numbers.</summary>
internal static class SetFunctions
{
    // What sorting or hashing costs for each element.
    private const int SearchSteps = 50;

    public static Function? Find(string name) => name switch
    {
        "find" => call => Where(call.AtMost(2)),
        "ismember" => call => Members(call.AtMost(2)),
        "sort" => call => Sorted(call.AtMost(2)),
        "sortrows" => call => SortedRows(call.AtMost(2)),
        "unique" => call => [Set(call.AtMost(1), Elements(call, 0), call.Numbers(0).Rows == 1)],
        "union" => call => [Set(call.AtMost(2), Elements(call, 0).Concat(Elements(call, 1)), BothRows(call))],
        "intersect" => call => [Set(call.AtMost(2), Elements(call, 0).Where(Numbers(call, 1).Contains), BothRows(call))],
        "setdiff" => call => [Difference(call.AtMost(2))],
        _ => null,
    };

    private static double[] Elements(Call call, int argument)
    {
        call.Budget.Spend((long)SearchSteps * call.Numbers(argument).Count);
        return call.Numbers(argument).InColumnOrder(call.Budget);
    }

    // NaN equals nothing, not even itself.
    private static HashSet<double> Numbers(Call call, int argument) => [.. Elements(call, argument).Where(x => !double.IsNaN(x))];

    private static bool BothRows(Call call) =>
        call.Arguments.TrueForAll(set => set is Matrix { Rows: 1 } or Matrix { Rows: 0, Columns: 0 });

    private static Matrix Difference(Call call)
    {
        var removed = Numbers(call, 1);
        return Set(call, Elements(call, 0).Where(x => !removed.Contains(x)), call.Numbers(0).Rows == 1);
    }

    private static Matrix Set(Call call, IEnumerable<double> elements, bool asRow)
    {
        if (call.Numbers(0).IsText) throw call.Unsupported();
        double[] all = [.. elements];
        double[] items = [.. all.Where(x => !double.IsNaN(x)).Distinct().Order(), .. all.Where(double.IsNaN)];
        call.Budget.Allocate(items.Length, 1);
        return asRow ? new Matrix(1, items.Length, items) : new Matrix(items.Length, 1, items);
    }

    private static Value[] Where(Call call)
    {
        var (mask, most) = (call.Numbers(0), call.Count == 2 ? call.Length(call[1].AsNumber()) : int.MaxValue);
        var found = Subscript.WhereNotZero(mask, call.Budget);
        Matrix Each(Func<int, int> convert)
        {
            var result = Matrix.Zeros(Math.Min(found.Rows, most), Math.Min(found.Columns, most), call.Budget);
            for (var i = 0; i < result.Count; i++) result[i] = convert(found[i]) + 1;
            return result;
        }
        return call.Wanted < 2
            ? [Each(position => position)]
            : [Each(position => position % mask.Rows), Each(position => position / mask.Rows)];
    }

    private static Value[] Members(Call call)
    {
        var (set, first) = (Elements(call, 1), new Dictionary<double, int>());
        for (var i = 0; i < set.Length; i++) first.TryAdd(set[i], i + 1);
        var places =
            Operators.Map(call.Numbers(0), call.Budget, x => double.IsNaN(x) ? 0 : first.GetValueOrDefault(x), SearchSteps);
        return [Operators.Test(places, call.Budget, place => place > 0), places];
    }

    private static Value[] Sorted(Call call)
    {
        var (vector, elements) = (call.Numbers(0), Elements(call, 0));
        var direction = call.Count == 1
            ? 1
            : call.Text(1) switch { "ascend" => 1, "descend" => -1, _ => throw call.Unsupported() };
        if (!vector.IsVector && vector.Count > 0) throw call.Unsupported();
        var order = new Matrix(
            vector.Rows, vector.Columns, Order(elements.Length, (i, j) => direction * Compare(elements[i], elements[j])));
        return [Indexing.Read(vector, [order], call.Budget), order];
    }

    // A negative column sorts downwards.
    private static Value[] SortedRows(Call call)
    {
        var table = call.Numbers(0);
        var keys = call.Count == 2 ? Elements(call, 1) : Operators.Range(1, 1, table.Columns, call.Budget).Items.ToArray();
        if (Array.Exists(keys, key => !double.IsInteger(key) || key == 0 || Math.Abs(key) > table.Columns))
            throw call.Unsupported();
        call.Budget.Spend((long)SearchSteps * table.Rows * Math.Max(keys.Length, 1));
        var order = new Matrix(table.Rows, 1, Order(table.Rows, (i, j) =>
        {
            foreach (var key in keys)
            {
                var column = (int)Math.Abs(key) - 1;
                if (Compare(table[i, column], table[j, column]) is not 0 and var sign) return Math.Sign(key) * sign;
            }
            return 0;
        }));
        return [Indexing.Read(table, [order, null], call.Budget), order];
    }

    // Stable, and counted from 1.
    private static double[] Order(int count, Comparison<int> compare) =>
        [.. Enumerable.Range(0, count).Order(Comparer<int>.Create(compare)).Select(i => i + 1.0)];

    // MATLAB puts NaN last, and .NET first.
    private static int Compare(double a, double b) => double.IsNaN(a) || double.IsNaN(b) ? b.CompareTo(a) : a.CompareTo(b);
}
