function values = shaped(rows, sizes)
    % SHAPED  Rows of a field's values, with the last axis varying fastest, as an array whose first axis is the row.
    values = permute(reshape(rows.', [fliplr(sizes), size(rows, 1)]), numel(sizes) + 1:-1:1);
end
