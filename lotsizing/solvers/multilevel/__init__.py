"""The bound and the search for a plant with a bill of materials or routings."""
