using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Switching;

/// <summary>Writes the commutant of A in its eigenbasis: n unknowns in place of n² unknowns and n² equalities.</summary>
internal sealed class CommutantBuilder
{
    // Eigenvalues within this share of ‖A‖ are one repeated eigenvalue.
    private const double SameEigenvalue = 1e-10, LargestCondition = 1e4;
    private const int MostBlockUnknowns = 120, MostPolynomialTerms = 64_000;
    private readonly List<BasisTerm[]> _elements = [];
    private readonly List<double> _coordinates = [];
    private readonly List<Mode> _modes = [];
    private readonly List<SymmetricBlock> _blocks = [];
    private readonly Dense _right, _left;
    private int _basisSize, _blockUnknowns;
    private bool _isComplete = true;

    private CommutantBuilder(int size, bool symmetric)
    {
        _right = new Dense(size, size);
        _left = symmetric ? _right : new Dense(size, size);
    }

    /// <summary>The commutant of A, with no entry between two of the parts into which A falls.</summary>
    public static Commutant Of(Dense a, IEnumerable<int[]>? parts = null)
    {
        var symmetric = a.IsSymmetric();
        var builder = new CommutantBuilder(a.Rows, symmetric);
        foreach (var part in parts ?? [Ranking.Positions(a.Rows)])
        {
            if (symmetric) builder.AddSymmetric(a.Restricted(part), part);
            else builder.AddGeneral(a.Restricted(part), part);
            builder._basisSize += part.Length;
        }
        return new Commutant(
            builder._right, builder._left, [.. builder._elements], [.. builder._coordinates], [.. builder._modes],
            [.. builder._blocks], builder._isComplete);
    }

    private void AddSymmetric(Dense a, int[] part)
    {
        var (values, vectors) = SymmetricEigen.Of(a);
        Place(vectors, vectors, part);
        var tolerance = SameEigenvalue * Vectors.MaxAbs(values);
        for (int first = 0, end; first < values.Length; first = end)
        {
            for (end = first + 1; end < values.Length && values[end] - values[first] <= tolerance;) end++;
            var diagonal = new int[end - first];
            for (var i = first; i < end; i++) AddMode(values[i], diagonal[i - first] = AddUnknown(values[i], [new(i, i, 1)]));
            if (diagonal.Length > 1) AddBlock(values[first], first, diagonal);
        }
    }

    /// <summary>A block's eigenvalues are not its diagonal. The modes along eᵢ ± eⱼ are the first cuts on them.</summary>
    private void AddBlock(double rate, int first, int[] diagonal)
    {
        var size = diagonal.Length;
        if (_blockUnknowns + size * (size - 1) / 2 > MostBlockUnknowns)
        {
            _isComplete = false;
            return;
        }
        var unknowns = Array.ConvertAll(diagonal, each => Enumerable.Repeat(each, size).ToArray());
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < i; j++, _blockUnknowns++)
            {
                unknowns[i][j] = unknowns[j][i] = AddUnknown(0, [new(first + i, first + j, 1), new(first + j, first + i, 1)]);
                _modes.Add(new Mode(rate, [diagonal[i], diagonal[j], unknowns[i][j]], [0.5, 0.5, 1]));
                _modes.Add(new Mode(rate, [diagonal[i], diagonal[j], unknowns[i][j]], [0.5, 0.5, -1]));
            }
        }
        _blocks.Add(new SymmetricBlock(rate, unknowns));
    }

    /// <summary>Works in balanced coordinates, where the small entries of a companion matrix's B keep their digits.</summary>
    private void AddGeneral(Dense a, int[] part)
    {
        var scales = Structure.Balance(a);
        var balanced = a.Scaled(Array.ConvertAll(scales, scale => 1 / scale), scales);
        if (!TryAddDiagonalisable(balanced, part)) AddSubspaces(balanced, part);
        for (var i = _basisSize; i < _basisSize + part.Length; i++)
        {
            for (var j = 0; j < part.Length; j++)
                (_right[i, part[j]], _left[i, part[j]]) = (_right[i, part[j]] * scales[j], _left[i, part[j]] / scales[j]);
        }
    }

    /// <summary>One unknown for a real eigenvalue, and two for a conjugate pair. A repeated one keeps B diagonal.</summary>
    private bool TryAddDiagonalisable(Dense a, int[] part)
    {
        var (values, right) = GeneralEigen.Of(a);
        for (var i = 0; i < values.Length; i += values[i].Imaginary == 0 ? 1 : 2)
            Vectors.Normalise(right.Data.AsSpan(i * a.Rows, values[i].Imaginary == 0 ? a.Rows : 2 * a.Rows));
        if (Lu.InPlace(right.Transposed())?.Inverse() is not { } left || !(left.MaxAbs() < LargestCondition)) return false;
        Place(right, left, part);
        var tolerance = 1e-8 * a.MaxAbs();
        _isComplete &= !values.Where((value, i) => values.Take(i).Any(other => (other - value).Magnitude <= tolerance)).Any();
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i].Imaginary == 0)
            {
                AddMode(values[i].Real, AddUnknown(values[i].Real, [new(i, i, 1)]));
                continue;
            }
            // A·[p q] = [p q]·[a b; −b a] for the eigenvector p + jq of a + jb.
            AddMode(values[i].Real, AddUnknown(values[i].Real, [new(i, i, 1), new(i + 1, i + 1, 1)]));
            AddUnknown(values[i].Imaginary, [new(i, i + 1, 1), new(i + 1, i, -1)]);
            i++;
        }
        return true;
    }

    /// <summary>Where eigenvectors are missing or nearly parallel, B is a polynomial in A on each invariant subspace.</summary>
    private void AddSubspaces(Dense a, int[] part)
    {
        var subspaces = InvariantSubspaces.Of(a, LargestCondition);
        var right = new Dense(a.Rows, a.Rows, [.. subspaces.SelectMany(subspace => subspace.Basis.Data)]);
        var left = Lu.InPlace(right.Transposed())?.Inverse()
            ?? throw new InvalidOperationException("Invariant subspaces overlap.");
        Place(right, left, part);
        var (blocks, first) = (Product.Of(left * a, false, right, true), 0);
        foreach (var (eigenvalues, _) in subspaces)
        {
            AddPolynomials(
                blocks.Restricted([.. Enumerable.Range(first, eigenvalues.Length)]), eigenvalues, first, 1e-10 * a.MaxAbs());
            first += eigenvalues.Length;
        }
    }

    /// <summary>The polynomials are the block's whole commutant exactly when there are as many as it has rows.</summary>
    private void AddPolynomials(Dense block, Complex[] eigenvalues, int first, double noise)
    {
        var size = block.Rows;
        var basis = Polynomial.OrthonormalBasis(block, eigenvalues, Math.Max(2, MostPolynomialTerms / (size * size)), noise);
        _isComplete &= basis.Count == size;
        int[] unknowns = [.. basis.Select(p => AddUnknown(Vectors.Dot(p.Matrix.Entries, block.Entries),
            [.. p.Matrix.Data.Select((x, at) => new BasisTerm(first + at / size, first + at % size, x))
                .Where(term => term.Weight != 0)]))];
        foreach (var (i, value) in eigenvalues.Index().DistinctBy(each => each.Item))
            _modes.Add(new Mode(value.Real, unknowns, [.. basis.Select(p => p.Values[i].Real)]));
    }

    private void Place(Dense right, Dense left, int[] part)
    {
        for (var i = 0; i < part.Length; i++)
        {
            for (var j = 0; j < part.Length; j++)
                (_right[_basisSize + i, part[j]], _left[_basisSize + i, part[j]]) = (right[i, j], left[i, j]);
        }
    }

    private int AddUnknown(double coordinateOfA, BasisTerm[] terms)
    {
        _elements.Add(
            Array.ConvertAll(terms, term => term with { Right = _basisSize + term.Right, Left = _basisSize + term.Left }));
        _coordinates.Add(coordinateOfA);
        return _elements.Count - 1;
    }

    private void AddMode(double rate, int unknown) => _modes.Add(new Mode(rate, [unknown], [1]));
}
