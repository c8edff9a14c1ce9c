//! 文物级别: the grade of a relic.

use crate::vocabulary;

vocabulary! {
    /// 文物级别, the highest first.
    ///
    /// The spellings are many because one that is missed leaves an object without a grade, and so
    /// outside the loan rules for its grade.
    Grade {
        One = "one", "Grade one", "一级文物"
            | "一级" | "1" | "1级" | "国家一级文物" | "一级甲" | "一级乙" | "一" | "壹级" | "壹级文物"
            | "一级品" | "一级藏品" | "一级古籍" | "国家一级" | "一级珍贵文物" | "珍贵文物一级"
            | "I" | "I级" | "first" | "grade 1" | "grade I" | "first grade" | "first class";
        Two = "two", "Grade two", "二级文物"
            | "二级" | "2" | "2级" | "国家二级文物" | "二级甲" | "二级乙" | "二" | "贰级" | "贰级文物"
            | "二级品" | "二级藏品" | "二级古籍" | "国家二级" | "二级珍贵文物" | "珍贵文物二级"
            | "II" | "II级" | "second" | "grade 2" | "grade II" | "second grade" | "second class";
        Three = "three", "Grade three", "三级文物"
            | "三级" | "3" | "3级" | "国家三级文物" | "三" | "叁级" | "叁级文物"
            | "三级品" | "三级藏品" | "三级古籍" | "国家三级" | "三级珍贵文物" | "珍贵文物三级"
            | "III" | "III级" | "third" | "grade 3" | "grade III" | "third grade" | "third class";
        Ordinary = "ordinary", "Ordinary", "一般文物" | "一般";
        Ungraded = "ungraded", "Not graded", "未定级" | "未定级文物" | "未定" | "待定级";
    }
}
