function title = freeTitle(title, taken)
    % FREETITLE  A title for a further column of a table.
    while any(strcmp(title, taken))
        title = [title '_']; %#ok<AGROW>
    end
end
